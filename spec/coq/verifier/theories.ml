(** Reads the findings on the theorems of a file, and their derivation. *)

open Refusal
open Json
open Forms

let law names json : Model.law =
  let claim json : Model.claim =
    let get = record [ "left"; "right"; "equal" ] json in
    { claim_left = Terms.term names (get "left");
      claim_right = Terms.term names (get "right");
      claim_equal = boolean (get "equal") }
  in
  let get = record [ "variables"; "hypotheses"; "conclusion" ] json in
  let declared = list (Terms.variable names) (get "variables") in
  let law : Model.law =
    { law_hypotheses = list claim (get "hypotheses"); law_conclusion = claim (get "conclusion") }
  in
  if not (is_distinct (List.map fst declared)) then bad "two variables have one name";
  if not (List.for_all (fun x -> List.mem x declared) (Terms.variables law)) then
    bad "a variable is not declared, or has another sort";
  law

let monotone names json : Model.rule =
  match variant json with
  | "par", `List [ a; b ] -> RPar (place a, place b)
  | "seq", `List [ a; b ] -> RSeq (place a, place b)
  | "choice", `List [ r; a; b ] -> RChoice (Terms.chance names r, place a, place b)
  | "star", a -> RStar (place a)
  | "unroll", `List [ a; k ] -> RUnroll (place a, depth k)
  | _ -> RReflexive (Terms.shape names (fun _ -> bad "negation is not monotone") json)

let rule names term json : Model.rule =
  match variant json with
  | "assume", `List [ p; q ] -> RAssume (term p, term q)
  | "reflexive", p -> RReflexive (term p)
  | "transitive", `List [ a; b ] -> RTransitive (place a, place b)
  | "monotone", shape -> monotone names shape
  | "unfold", p -> RUnfold (term p)
  | "fold", p -> RFold (term p)
  | "induction", `List [ a; b ] -> RInduction (place a, place b)
  | "cancel", a -> RCancel (place a)
  | "coupling", json ->
      let get = record [ "left"; "right"; "moves" ] json in
      let moves = list (pair (Terms.chance names) place) (get "moves") in
      RCoupling (term (get "left"), term (get "right"), moves)
  | "kleene", `List [ p; q ] -> RKleene (term p, term q)
  | "instance", json ->
      let get = record [ "step"; "substitution"; "premises" ] json in
      RInstance (place (get "step"), Terms.substitution names term (get "substitution"),
        list place (get "premises"))
  | "leaf", json ->
      let get = record [ "fact"; "reversed" ] json in
      RLeaf (place (get "fact"), boolean (get "reversed"))
  | _ -> expected "a rule" json

let steps names json =
  let get = record [ "terms"; "rules" ] json in
  list (rule names (Terms.table names (get "terms"))) (get "rules")

let cited names json : Model.cited_fact =
  let statement, proof = Facts.parts json in
  let fact, grounds = Facts.grounded names statement proof in
  let sides (s : Model.comparison_claim) =
    let p, q = (Terms.halved s.left_program, Terms.halved s.right_program) in
    ((p, q), (Terms.quoted p, Terms.quoted q))
  in
  { cited = fact;
    cited_grounds = grounds;
    cited_as = (match fact with SCompare s -> Some (sides s) | _ -> None) }

let finding names (facts : Model.cited_fact list) json reason : Model.finding * Model.finding_proof =
  match (variant json, variant reason) with
  | ("proved", l), ("steps", steps) -> (Proved (law names l), OfLaw (BySteps (list place steps)))
  | ("refuted", l), ("counterexample", json) ->
      let get = record [ "instance"; "hypotheses"; "fact" ] json in
      let instance = Terms.substitution names (Terms.term names) (get "instance") in
      (Refuted (law names l),
        OfLaw (ByCounterexample (instance, list place (get "hypotheses"), place (get "fact"))))
  | ("fact", statement), ("fact", at) -> (
      match List.nth_opt facts (Number.of_nat (place at)) with
      | Some c when c.cited = Facts.fact names statement -> (Found c.cited, OfFact c.cited_grounds)
      | _ -> bad "the fact has another statement")
  | _ -> bad "this kind of reason does not fit the finding"

let theorem (names : Names.t) facts json reason =
  let get = record [ "name"; "finding" ] json in
  let name = text (get "name") in
  let is_plain c = Names.is_letter c || Names.is_digit c || c = '\'' || c = '.' in
  if name = "" || not (String.for_all is_plain name) then bad "%S is not the name of a theorem" name;
  let found, proof = finding names facts (get "finding") reason in
  ((Names.number names.theorems name, found), proof)

let theory names statement derivation : Model.assertion * Model.proof_of_assertion =
  let listed = items (record [ "kind"; "theorems" ] statement "theorems") in
  let get = record [ "facts"; "steps"; "reasons" ] derivation in
  let facts, reasons = (list (cited names) (get "facts"), items (get "reasons")) in
  if List.compare_lengths listed reasons <> 0 then bad "each theorem needs one reason";
  let theorems, proofs = List.split (List.map2 (theorem names facts) listed reasons) in
  if not (is_distinct (List.map fst theorems)) then bad "two theorems have one name";
  (* A fact that is a finding is checked there, and again only if a step may cite it. *)
  let for_steps (c : Model.cited_fact) =
    let is_finding : Model.finding_proof -> bool =
      function OfFact why -> why == c.cited_grounds | OfLaw _ -> false
    in
    if Option.is_none c.cited_as && List.exists is_finding proofs then None else Some c
  in
  (Theory theorems, Derived (fuel, List.map for_steps facts, steps names (get "steps"), proofs))
