(** The oracle protocol: one JSON request a line in, one answer a line out. Every answer is computed
    or confirmed by the extracted model. *)

open Refusal
open Json
open Forms
open Answers

let confirm accepted = if not accepted then failwith "the checker rejects the proof found"
let certified = function Some mu -> mu | None -> failwith "the checker rejects the chain found"

let tree names : Json.t -> Model.program = function
  | `String _ -> unsupported "a program as text; send its tree"
  | json -> program names json

let eval names get =
  let input = Option.value (nullable Fun.id (get "input")) ~default:(`List [ `List [ `Assoc [] ] ]) in
  let p, a = (tree names (get "program"), set names input) in
  let max_len = nullable length (get "max_len") in
  let mu = certified (Model.certify max_len (nullable depth (get "n")) (Explore.hints max_len) p a) in
  [ ("dist", of_dist names mu) ]

let order names get =
  let mu, nu = (dist names (get "left"), dist names (get "right")) in
  let proof = Flow.order_proof mu nu in
  let holds = match proof with Coupling _ -> true | Open _ -> false in
  confirm (Model.check_order mu nu holds proof);
  [ ("holds", `Bool holds); of_order_proof names proof ]

let restrict names get =
  [ ("dist", of_dist names (Model.restrict (dist names (get "dist")) (set names (get "to")))) ]

let transform names get =
  let mu, basis, most = (dist names (get "dist"), list (history names) (get "basis"), 12) in
  if not (Model.is_basis basis) then bad "the basis lists a history twice";
  if List.length basis > most then unsupported "a basis of over %d histories" most;
  let vector entries = `List (List.map of_rational (entries mu basis)) in
  [ ("scott", vector Model.scott_vector); ("cantor", vector Model.cantor_vector) ]

(** A witness against [p] being below [q] in the scope, or none if it is below. *)
let counterexample names max_len per_packet hints p q =
  let fresh = Comparisons.fresh names (Model.mentions (Par (p, q))) in
  let all = Model.deciding_for fresh p q in
  let alone h = Model.set_of [ h ] in
  let inputs = if per_packet then List.map alone (Model.histories_of all) else [ all ] in
  let rec decide couplings = function
    | [] ->
        let moves input = List.assoc input couplings in
        confirm
          (if per_packet then Model.check_packets_below fresh max_len hints p q moves
           else Model.check_program_below fresh max_len hints p q (moves all));
        None
    | input :: others -> (
        let mu, nu = certified (Model.outputs max_len hints p q input) in
        match Flow.order_proof mu nu with
        | Coupling moves -> decide ((input, moves) :: couplings) others
        | Open generators as proof ->
            confirm (Model.check_program_not_below max_len hints p q input generators);
            Some (`Assoc [ ("input", of_set names input); of_order_proof names proof ]))
  in
  decide [] inputs

let rec loops_over_dup ~in_loop : Model.program -> bool = function
  | Filter _ | Assign _ -> false
  | Dup -> in_loop
  | Par (p, q) | Seq (p, q) | Choice (_, p, q) -> List.exists (loops_over_dup ~in_loop) [ p; q ]
  | Star p -> loops_over_dup ~in_loop:true p
  | Unroll (p, _) -> loops_over_dup ~in_loop p

(** As the protocol says, [max_len] applies only where histories may grow without bound. *)
let compare names get =
  let left, right = (tree names (get "left"), tree names (get "right")) in
  let grows = loops_over_dup ~in_loop:false (Par (left, right)) and most = 512 in
  let max_len = if grows then nullable length (get "max_len") else None in
  let per_packet = nullable boolean (get "per_packet") = Some true in
  let packets =
    let known = Model.mentions (Par (left, right)) in
    let choices f = 1 + List.length (Model.values known f) in
    List.fold_left (fun n k -> min (most + 1) (n * k)) 1 (Model.tabulate known choices)
  in
  if packets > most then unsupported "a comparison over more than %d packets" most;
  let hints = Explore.hints (Option.map (fun l -> Model.S l) max_len) in
  let refute = counterexample names max_len per_packet hints in
  let relation name = ("relation", `String name) in
  match (refute left right, refute right left) with
  | None, None -> [ relation "equal" ]
  | None, Some w -> [ relation "below"; ("witness", w); ("not_above", w) ]
  | Some w, None -> [ relation "above"; ("witness", w); ("not_below", w) ]
  | Some w, Some v ->
      [ relation "incomparable"; ("witness", w); ("not_below", w); ("not_above", v) ]

let check names get =
  let assertions, proofs = Reader.certificate names (get "certificate") in
  [ ("accepted", `Bool (Model.check_certificate assertions proofs)) ]

let answer line =
  try
    let request = Json.parse line in
    (* An unknown key is refused, so that a misspelt option is not read as absent. *)
    let run operation keys =
      operation (Names.create ())
        (record (keys @ [ "op"; "id"; "name"; "text"; "left_text"; "right_text" ]) request)
    in
    match Option.value (List.assoc_opt "op" (entries request)) ~default:`Null with
    | `String "eval" -> run eval [ "program"; "input"; "n"; "max_len" ]
    | `String "order" -> run order [ "left"; "right" ]
    | `String "restrict" -> run restrict [ "dist"; "to" ]
    | `String "transform" -> run transform [ "dist"; "basis" ]
    | `String "compare" -> run compare [ "left"; "right"; "max_len"; "per_packet" ]
    | `String "check" -> run check [ "certificate" ]
    | other -> expected "eval, order, restrict, transform, compare or check" other
  with
  | Bad cause -> [ ("error", `String cause) ]
  | Failure cause -> [ ("error", `String ("a fault in the oracle: " ^ cause)) ]
  | Unsupported cause -> [ ("unsupported", `String cause) ]
  | Stack_overflow -> [ ("unsupported", `String "a request this large") ]

let () =
  try
    while true do
      let line = read_line () in
      if String.trim line <> "" then print_endline (Yojson.Safe.to_string (`Assoc (answer line)))
    done
  with End_of_file -> ()
