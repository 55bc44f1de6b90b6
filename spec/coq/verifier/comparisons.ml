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
  if List.compare_lengths inputs couplings <> 0 then
    Refusal.bad "each deciding input needs one coupling";
  let table = Inputs.of_seq (List.to_seq (List.combine inputs couplings)) in
  fun input -> Option.value (Inputs.find_opt input table) ~default:[]

let evidence names s json : Model.evidence =
  match variant json with
  | "couplings", couplings ->
      let fresh = fresh names (mentioned s) in
      ByCouplings (fresh, by_input names s fresh (list (coupling names) couplings))
  | "counterexample", json ->
      let get = record [ "input"; "open" ] json in
      ByRefutation (set names (get "input"), open_set names (get "open"))
  | _ -> expected "couplings or a counterexample" json

let comparison names s json : Model.grounds =
  let get = record [ "loops"; "below"; "above" ] json in
  let direction key = evidence names s (get key) in
  PComparison (loops names (get "loops"), direction "below", direction "above")

(** {1 By an argument for each direction} *)

let rec cases names : Json.t -> Model.case_tree = function
  | `Null -> Leaf
  | json ->
      let get = record [ "field"; "values"; "other" ] json in
      Split (field names (get "field"), list (pair (value names) (cases names)) (get "values"),
        cases names (get "other"))

let node names = pair place (history names)
let sparse = list (pair place signed)

let cone names json : Model.cone =
  let state json : Model.cone_state =
    let get = record [ "state"; "rank"; "reach" ] json in
    { listed_node = node names (get "state");
      live_rank = nullable rank (get "rank");
      reach = sparse (get "reach") }
  in
  let generator json : Model.generator =
    let get = record [ "sum"; "after" ] json in
    { terms = sparse (get "sum"); mix_after = list (pair (packet names) sparse) (get "after") }
  in
  let get = record [ "states"; "generators"; "starts" ] json in
  { cone_states = list state (get "states");
    generators = list generator (get "generators");
    start_mixes = list sparse (get "starts") }

let reason names json : Model.reason =
  match variant json with
  | "couplings", couplings -> EachCoupled (list (coupling names) couplings)
  | "joint", moves -> JointlyCoupled (coupling names moves)
  | "simulation", pairs -> Simulated (list (pair (node names) (list (node names))) pairs)
  | "cone", json -> WithinCone (cone names json)
  | _ -> expected "a reason" json

let argument names s json : Model.order_argument =
  match variant json with
  | "counterexample", json ->
      let get = record [ "input"; "open"; "loops" ] json in
      RefutedOn (set names (get "input"), open_set names (get "open"), loops names (get "loops"))
  | "cases", json ->
      let get = record [ "split"; "longest"; "reason"; "loops" ] json in
      let unused = List.nth (Names.unused names (List.map snd (mentioned s)) 2) in
      ByCases
        ( unused 0,
          unused 1,
          cases names (get "split"),
          nullable length (get "longest"),
          reason names (get "reason"),
          loops names (get "loops") )
  | _ -> expected "an argument" json

let arguments names s json : Model.grounds =
  let get = record [ "below"; "above" ] json in
  let direction key = nullable (argument names s) (get key) in
  PArguments (fuel, direction "below", direction "above")
