(** Reads the statements that compare two programs, and their proofs. *)

open Json
open Forms

let claim names get ~modulo (left_below, right_below) : Model.comparison_claim =
  let scope = record [ "per_packet"; "max_len" ] (get "scope") in
  { left_program = program names (get "left");
    right_program = program names (get "right");
    per_packet = boolean (scope "per_packet");
    compared_scope = { longest = nullable length (scope "max_len"); ignored = modulo };
    left_below;
    right_below }

let compare_claim names json =
  let get = record [ "kind"; "left"; "right"; "scope"; "relation" ] json in
  claim names get ~modulo:[]
    (match variant (get "relation") with
    | "equal", `Null -> (Some true, Some true)
    | "below", `Null -> (Some true, Some false)
    | "above", `Null -> (Some false, Some true)
    | "incomparable", `Null -> (Some false, Some false)
    | _ -> expected "a relation" (get "relation"))

let relate_claim names json =
  let get = record [ "kind"; "left"; "right"; "scope"; "modulo"; "below"; "above" ] json in
  claim names get ~modulo:(list (field names) (get "modulo"))
    (nullable boolean (get "below"), nullable boolean (get "above"))

(** {1 By evaluation on every packet} *)

let mentioned (s : Model.comparison_claim) = Model.mentions (Par (s.left_program, s.right_program))

(** For each field that the programs mention, the least number that they do not mention for it. *)
let fresh names known : Model.field -> Model.value =
  let least f = (f, List.hd (Names.unused names (Model.values known f) 1)) in
  let table = List.map least (List.sort_uniq compare (List.map fst known)) in
  fun f -> Option.value (List.assoc_opt f table) ~default:Model.O

(** The couplings by their deciding input. A certificate lists them in the canonical order. *)
let by_input names (s : Model.comparison_claim) fresh couplings =
  let all = Model.deciding_for fresh s.left_program s.right_program in
  let named ((head, _) as h) = (Names.given names head, Model.set_of [ h ]) in
  let alone () = List.map snd (List.sort compare (List.map named (Model.histories_of all))) in
  let inputs = if s.per_packet then alone () else [ all ] in
  if List.compare_lengths inputs couplings <> 0 then Refusal.bad "each deciding input needs one coupling";
  let table = Inputs.of_seq (List.to_seq (List.combine inputs couplings)) in
  fun input -> Option.value (Inputs.find_opt input table) ~default:[]

let evidence names s json : Model.evidence =
  match variant json with
  | "couplings", couplings ->
      let fresh = fresh names (mentioned s) in
      ByCouplings (fresh, by_input names s fresh (list (coupling names) couplings))
  | "counterexample", json ->
      let get = record [ "input"; "open" ] json in
      ByCounterexample (set names (get "input"), open_set names (get "open"))
  | _ -> expected "couplings or a counterexample" json

let comparison names s json : Model.grounds =
  let get = record [ "loops"; "below"; "above" ] json in
  PComparison (loops names (get "loops"), evidence names s (get "below"), evidence names s (get "above"))
