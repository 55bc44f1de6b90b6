(** The oracle protocol: one JSON request a line in, one answer a line out. Every answer is computed
    or confirmed by the extracted model. *)

open Refusal
open Wire

let confirm accepted = if not accepted then failwith "the checker rejects the proof found"
let certified = function Some mu -> mu | None -> failwith "the checker rejects the chain found"
let bound key json = Option.map count (optional key json)

let eval request =
  let input = Option.value (optional "input" request) ~default:(`List [ `List [ `Assoc [] ] ]) in
  let names, (p, a) =
    with_names (fun names -> (program names (member "program" request), set names input))
  in
  let max_len = bound "max_len" request in
  let mu = certified (Model.certify max_len (bound "n" request) (Explore.hints max_len) p a) in
  [ ("dist", of_dist names mu) ]

let sides read json names = (read names (member "left" json), read names (member "right" json))

let order request =
  let names, (mu, nu) = with_names (sides dist request) in
  let proof = Flow.order_proof mu nu in
  let holds = match proof with Coupling _ -> true | Open _ -> false in
  confirm (Model.check_order mu nu holds proof);
  [ ("holds", `Bool holds); of_order_proof names proof ]

let restrict request =
  let names, (mu, b) =
    with_names (fun names -> (dist names (member "dist" request), set names (member "to" request)))
  in
  [ ("dist", of_dist names (Model.restrict mu b)) ]

let transform request =
  let histories = items "a basis" (member "basis" request) and most = 12 in
  let _, (mu, basis) =
    with_names (fun names ->
        (dist names (member "dist" request), List.map (history names) histories))
  in
  if not (Model.is_basis basis) then bad "the basis lists a history twice";
  if List.length basis > most then unsupported "a basis of over %d histories" most;
  let vector entries = `List (List.map of_rational (entries mu basis)) in
  [ ("scott", vector Model.scott_vector); ("cantor", vector Model.cantor_vector) ]

(** A witness against [p] being below [q] in the scope, or none if it is below. *)
let counterexample names max_len per_packet hints p q =
  let fresh f = Model.S (Model.list_max (Model.values (Model.mentions (Par (p, q))) f)) in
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
let compare request =
  let names, (left, right) = with_names (sides program request) in
  let grows = loops_over_dup ~in_loop:false (Par (left, right)) and most = 512 in
  let max_len = if grows then bound "max_len" request else None in
  let per_packet = Option.fold ~none:false ~some:boolean (optional "per_packet" request) in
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

let check request =
  let certificate = member "certificate" request in
  let statement, proof = (member "statement" certificate, member "proof" certificate) in
  if member "format" certificate <> `Int 1 then bad "the only format is 1";
  let accepted =
    match member "kind" statement with
    | `String "order" ->
        let _, ((mu, nu), proof) =
          with_names (fun names -> (sides weighted statement names, order_proof names proof))
        in
        Model.check_order mu nu (boolean (member "holds" statement)) proof
    | `String "eval" ->
        let _, (p, a, result, hints) =
          with_names (fun names ->
              ( program names (member "program" statement),
                set names (member "input" statement),
                weighted names (member "result" statement),
                loops names proof ))
        in
        Model.check_eval (bound "max_len" statement) (bound "n" statement) hints p a result
    | _ -> unsupported "a certificate that is not of an order or an evaluation"
  in
  [ ("accepted", `Bool accepted) ]

(** Refuses a key that the request does not take, so that a misspelt option is not read as absent. *)
let only keys request =
  let known = keys @ [ "op"; "id"; "name"; "text"; "left_text"; "right_text" ] in
  let admit (key, _) = if not (List.mem key known) then bad "unknown key `%s`" key in
  List.iter admit (entries "a request" request);
  request

let answer line =
  try
    let request = Yojson.Safe.from_string line in
    match member "op" request with
    | `String "eval" -> eval (only [ "program"; "input"; "n"; "max_len" ] request)
    | `String "order" -> order (only [ "left"; "right" ] request)
    | `String "restrict" -> restrict (only [ "dist"; "to" ] request)
    | `String "transform" -> transform (only [ "dist"; "basis" ] request)
    | `String "compare" -> compare (only [ "left"; "right"; "max_len"; "per_packet" ] request)
    | `String "check" -> check (only [ "certificate" ] request)
    | other -> expected "eval, order, restrict, transform, compare or check" other
  with
  | Bad cause -> [ ("error", `String cause) ]
  | Yojson.Json_error cause ->
      [ ("error", `String ("a request must be JSON in UTF-8: " ^ String.escaped cause)) ]
  | Failure cause -> [ ("error", `String ("a fault in the oracle: " ^ cause)) ]
  | Unsupported cause -> [ ("unsupported", `String cause) ]
  | Stack_overflow -> [ ("unsupported", `String "a request this large") ]

let without_mark line =
  let mark = "\u{FEFF}" in
  let skip = if String.starts_with ~prefix:mark line then String.length mark else 0 in
  String.sub line skip (String.length line - skip)

let () =
  try
    while true do
      let line = without_mark (read_line ()) in
      if String.trim line <> "" then print_endline (Yojson.Safe.to_string (`Assoc (answer line)))
    done
  with End_of_file -> ()
