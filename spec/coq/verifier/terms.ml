(** Reads terms, which are programs with variables, and makes terms of programs. *)

open Refusal
open Json
open Forms

type sort = Program of Model.sort | Weight | Value

(** The model numbers the variables of each sort apart, so one table of names serves all. *)
let variable_name (names : Names.t) json = Names.number names.variables (Names.name (text json))

let variable names json : Model.nat * sort =
  let get = record [ "name"; "sort" ] json in
  ( variable_name names (get "name"),
    match variant (get "sort") with
    | "pred", `Null -> Program SPred
    | "det", `Null -> Program SDet
    | "prog", `Null -> Program SProg
    | "weight", `Null -> Weight
    | "value", `Null -> Value
    | _ -> expected "a sort" (get "sort") )

let operand names json : Model.operand =
  match variant json with
  | "constant", v -> OConstant (value names v)
  | "variable", x -> OVariable (variable_name names x)
  | _ -> expected "a value or a variable" json

let rec chance names json : Model.chance =
  match variant json with
  | "constant", r -> WConstant (probability (rational r))
  | "variable", x -> WVariable (variable_name names x)
  | "complement", r -> WComplement (chance names r)
  | "product", `List [ r; s ] -> WProduct (chance names r, chance names s)
  | _ -> expected "a weight" json

(** The outermost construct of a term; [sub] reads its operands. *)
let shape names sub json : Model.term =
  match variant json with
  | "drop", `Null -> TDrop
  | "skip", `Null -> TSkip
  | "dup", `Null -> TDup
  | "test", `List [ f; v ] -> TTest (field names f, operand names v)
  | "set", `List [ f; v ] -> TSet (field names f, operand names v)
  | "variable", x -> (
      match variable names x with
      | x, Program sort -> TVariable (sort, x)
      | _ -> bad "a weight or a value is not a program")
  | "not", t when Model.is_pred (sub t) -> TNot (sub t)
  | "par", `List [ p; q ] -> TPar (sub p, sub q)
  | "seq", `List [ p; q ] -> TSeq (sub p, sub q)
  | "choice", `List [ r; p; q ] -> TChoice (chance names r, sub p, sub q)
  | "star", p -> TStar (sub p)
  | "unroll", `List [ p; k ] -> TUnroll (sub p, depth k)
  | _ -> expected "a well-sorted term" json

(** The terms of a table, by their places. A row cites only earlier ones. *)
let table names json : Json.t -> Model.term =
  let rows = Hashtbl.create 64 in
  let at json =
    match Hashtbl.find_opt rows (natural ~bits:64 json) with
    | Some term -> term
    | None -> bad "a term is used before it is listed"
  in
  List.iteri (fun i row -> Hashtbl.add rows (Z.of_int i) (shape names at row)) (items json);
  at

(** A term by itself is the last row of its table. *)
let term names json = table names json (`Int (List.length (items json) - 1))

let substitution names term json : Model.substitution =
  let entries = list (pair (variable names) variant) json in
  if not (is_distinct (List.map fst entries)) then bad "a variable is given twice";
  let given sort tag read =
    let entry ((x, its_sort), (its_tag, json)) =
      if its_sort <> sort then None
      else if its_tag = tag then Some (x, read json)
      else bad "a variable is given another sort"
    in
    List.filter_map entry entries
  in
  { put_preds = given (Program SPred) "term" term;
    put_dets = given (Program SDet) "term" term;
    put_progs = given (Program SProg) "term" term;
    put_weights = given Weight "weight" (chance names);
    put_values = given Value "value" (operand names) }

(** {1 Programs as terms} *)

(** The same program, with the options of each choice nested in halves. *)
let rec halved (p : Model.program) : Model.program =
  let rec options left : Model.program -> _ = function
    | Choice (r, p, rest) ->
        let taken = Q.mul left (Number.of_rational r) in
        (taken, halved p) :: options (Q.sub left taken) rest
    | _ -> []
  in
  let mix (r, p) (s, q) =
    let share = if Q.sign r = 0 then r else Q.div r (Q.add r s) in
    (Q.add r s, Model.Choice (probability share, p, q))
  in
  match p with
  | Choice _ -> snd (in_halves mix (options Q.one p))
  | Par _ -> List.fold_right (fun p q -> Model.Par (halved p, q)) (operands p) end_of_branches
  | Seq _ -> List.fold_right (fun p q -> Model.Seq (halved p, q)) (operands p) end_of_sequence
  | Star p -> Star (halved p)
  | Unroll (p, k) -> Unroll (halved p, k)
  | Filter _ | Assign _ | Dup -> p

(** The term of a [halved] program. *)
let rec quoted (p : Model.program) : Model.term =
  match p with
  | Par _ -> in_halves (fun p q -> Model.TPar (p, q)) (List.map quoted (operands p))
  | Seq _ -> in_halves (fun p q -> Model.TSeq (p, q)) (List.map quoted (operands p))
  | Choice (r, p, q) -> TChoice (WConstant r, quoted p, quoted q)
  | Star p -> TStar (quoted p)
  | Unroll (p, k) -> TUnroll (quoted p, k)
  | Filter _ | Assign _ | Dup -> Model.quote p

(** {1 Variables} *)

let rec in_chance : Model.chance -> (Model.nat * sort) list = function
  | WConstant _ -> []
  | WVariable x -> [ (x, Weight) ]
  | WComplement r -> in_chance r
  | WProduct (r, s) -> in_chance r @ in_chance s

let rec in_term : Model.term -> (Model.nat * sort) list = function
  | TDrop | TSkip | TDup | TTest (_, OConstant _) | TSet (_, OConstant _) -> []
  | TTest (_, OVariable x) | TSet (_, OVariable x) -> [ (x, Value) ]
  | TVariable (sort, x) -> [ (x, Program sort) ]
  | TNot p | TStar p | TUnroll (p, _) -> in_term p
  | TPar (p, q) | TSeq (p, q) -> in_term p @ in_term q
  | TChoice (r, p, q) -> in_chance r @ in_term p @ in_term q

(** The variables that occur in a law. *)
let variables (l : Model.law) =
  let in_claim (c : Model.claim) = in_term c.claim_left @ in_term c.claim_right in
  List.sort_uniq compare (List.concat_map in_claim (l.law_conclusion :: l.law_hypotheses))
