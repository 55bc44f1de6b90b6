(** Between the protocol's JSON and the model, in which fields and values are numbers. *)

open Refusal

type json = Yojson.Safe.t
type history = Model.packet * Model.packet list
type set = history Model.finset

(** The fields and values of one request, each numbered by its position. *)
type names = { fields : string list ref; values : json list ref }

(** [read names], with the names that it met. *)
let with_names (read : names -> 'a) : names * 'a =
  let names = { fields = ref []; values = ref [ `Int 0 ] } in
  (names, read names)

let number table name =
  let rec find position = function
    | known :: rest -> if known = name then position else find (position + 1) rest
    | [] ->
        table := !table @ [ name ];
        position
  in
  Number.nat (find 0 !table)

(** {1 Reading} *)

let expected what (found : json) =
  let text = Yojson.Safe.to_string found in
  bad "expected %s, found %s" what (if String.length text > 200 then "something else" else text)

let items what : json -> json list = function `List items -> items | other -> expected what other

let entries what : json -> (string * json) list = function
  | `Assoc entries ->
      let keys = List.map fst entries in
      if List.compare_lengths (List.sort_uniq compare keys) keys <> 0 then
        bad "%s gives a key twice" what;
      entries
  | other -> expected what other

let optional key json =
  match List.assoc_opt key (entries "an object" json) with Some `Null -> None | found -> found

let member key json =
  match optional key json with Some found -> found | None -> bad "`%s` is missing" key

let boolean : json -> bool = function `Bool b -> b | other -> expected "true or false" other

let natural : json -> int = function
  | `Int n when n >= 0 -> n
  | other -> expected "a natural number" other

(** The model counts in unary. *)
let count json =
  let most = 10_000 in
  if natural json > most then unsupported "a depth or length above %d" most;
  Number.nat (natural json)

let is_digits text = text <> "" && String.for_all (fun c -> '0' <= c && c <= '9') text

let fraction (json : json) : Q.t =
  let wrong () = expected "a fraction such as \"7/16\"" json in
  let natural text = if is_digits text then Z.of_string text else wrong () in
  let integer text =
    if String.starts_with ~prefix:"-" text then
      Z.neg (natural (String.sub text 1 (String.length text - 1)))
    else natural text
  in
  match json with
  | `String text -> (
      match String.split_on_char '/' text with
      | [ whole ] -> Q.of_bigint (integer whole)
      | [ above; below ] when Z.sign (natural below) > 0 -> Q.make (integer above) (natural below)
      | _ -> wrong ())
  | _ -> wrong ()

let rational json = Number.rational (fraction json)

let field names : json -> Model.field = function
  | `String name -> number names.fields name
  | other -> expected "a field" other

let value names (json : json) : Model.value =
  match json with
  | `Int n when n >= 0 -> number names.values json
  | `Intlit digits when is_digits digits -> number names.values json
  | `String name when name <> "" && not (is_digits name) -> number names.values json
  | _ -> expected "a natural number, a name or an address" json

let packet names json =
  let given = entries "a packet" json in
  List.iter (fun (name, _) -> ignore (number names.fields name)) given;
  let read name = Option.fold ~none:Model.O ~some:(value names) (List.assoc_opt name given) in
  Model.packet_of (List.map read !(names.fields))

let history names json : history =
  match List.map (packet names) (items "a history" json) with
  | head :: earlier -> (head, earlier)
  | [] -> bad "a history needs at least one packet"

let set names json : set = Model.set_of (List.map (history names) (items "a set" json))

(** A weighted list, which need not be a distribution. *)
let weighted names json : set Model.dist =
  let outcome entry = (set names (member "set" entry), rational (member "p" entry)) in
  List.map outcome (items "a distribution" json)

let dist names json =
  let mu = weighted names json in
  if not (Model.valid mu) then
    bad "a distribution lists each set once, with positive weights that sum to 1";
  mu

let probability r =
  match Model.probability_of (Number.rational r) with
  | Some r -> r
  | None -> bad "the probability %s is not between 0 and 1" (Q.to_string r)

let rec predicate names (json : json) : Model.predicate =
  let join operator = List.fold_right (fun t -> operator (predicate names t)) in
  match json with
  | `List [ `String "drop" ] -> Drop
  | `List [ `String "skip" ] -> Skip
  | `List [ `String "test"; f; v ] -> Test (field names f, value names v)
  | `List [ `String "not"; t ] -> Not (predicate names t)
  | `List (`String "par" :: ts) -> join (fun t u -> Model.Or (t, u)) ts Drop
  | `List (`String "seq" :: ts) -> join (fun t u -> Model.And (t, u)) ts Skip
  | _ -> expected "a predicate" json

(** A sequence nests to the right and ends in this spelling of [skip], which no tree is read as.
    That keeps its own factors apart from those of a sequence within it. *)
let end_of_sequence = Model.Filter (And (Skip, Skip))

let rec program names (json : json) : Model.program =
  let sub = program names in
  match json with
  | `List (`String ("drop" | "skip" | "test" | "not") :: _) -> Filter (predicate names json)
  | `List [ `String "set"; f; v ] -> Assign (field names f, value names v)
  | `List [ `String "dup" ] -> Dup
  | `List (`String "par" :: ps) ->
      List.fold_right (fun p q -> Model.Par (sub p, q)) ps (Filter Drop)
  | `List (`String "seq" :: ps) ->
      List.fold_right (fun p q -> Model.Seq (sub p, q)) ps end_of_sequence
  | `List [ `String "choice"; r; p; q ] -> Choice (probability (fraction r), sub p, sub q)
  | `List (`String "choose" :: branches) -> choose names Q.one branches
  | `List [ `String "star"; p ] -> Star (sub p)
  | `List [ `String "unroll"; p; k ] -> Unroll (sub p, count k)
  | `String _ -> unsupported "a program as text; send its tree"
  | _ -> expected "a program tree" json

(** Each branch gets its share of the weight that is [left]. *)
and choose names left : json list -> Model.program = function
  | [] -> if Q.sign left = 0 then Filter Drop else bad "the weights of a choice do not sum to 1"
  | `List [ r; p ] :: others ->
      let r = fraction r in
      if Q.sign r < 0 || Q.gt r left then bad "the weights of a choice are not a distribution";
      let share = if Q.sign r = 0 then r else Q.div r left in
      Choice (probability share, program names p, choose names (Q.sub left r) others)
  | other :: _ -> expected "a weight and a program" other

let order_proof names json : Model.order_proof =
  let move m =
    ((set names (member "from" m), set names (member "to" m)), rational (member "p" m))
  in
  match entries "a proof" json with
  | [ ("coupling", moves) ] -> Coupling (List.map move (items "a coupling" moves))
  | [ ("open", generators) ] -> Open (List.map (set names) (items "an open set" generators))
  | _ -> bad "the proof of an order is a coupling or an open set"

(** The chains of a certificate, by the star's body, the factors after it, and its input. *)
let loops names json : Model.hints =
  let state s = (set names (member "current" s), set names (member "seen" s)) in
  let transient s : Model.transient_state =
    { position = state s;
      visits = rational (member "visits" s);
      rank = Number.binary (natural (member "rank" s)) }
  in
  let chain c : Model.chain =
    { transient = List.map transient (items "states" (member "transient" c));
      settled = List.map state (items "states" (member "settled" c)) }
  in
  let key body rest input = (body, List.filter (( <> ) end_of_sequence) rest, input) in
  let loop l =
    let keyed body rest c = (key body rest (set names (member "input" c)), chain c) in
    let chains = items "chains" (member "chains" l) in
    match program names (member "program" l) with
    | Star body -> List.map (keyed body []) chains
    | Seq (Star body, rest) -> List.map (keyed body (Model.leading rest)) chains
    | _ -> []
  in
  let chains = List.concat_map loop (items "loops" (member "loops" json)) in
  fun body rest input -> List.assoc_opt (key body rest input) chains

(** {1 Writing} *)

let of_rational r : json = `String (Q.to_string (Number.of_rational r))

(** A value that the request does not name becomes a number that it does not use. *)
let rec of_value names v : json =
  let rec unused n = if List.mem (`Int n) !(names.values) then unused (n + 1) else `Int n in
  match List.nth_opt !(names.values) (Number.of_nat v) with
  | Some json -> json
  | None ->
      ignore (number names.values (unused 1));
      of_value names v

let of_packet names pk : json =
  let given name =
    let v = Model.get (number names.fields name) pk in
    if v = Model.O then None else Some (name, of_value names v)
  in
  `Assoc (List.filter_map given !(names.fields))

let of_set names (a : set) : json =
  let of_history (head, earlier) = `List (List.map (of_packet names) (head :: earlier)) in
  `List (List.map of_history (Model.histories_of a))

let of_dist names (mu : set Model.dist) : json =
  `List (List.map (fun (a, p) -> `Assoc [ ("p", of_rational p); ("set", of_set names a) ]) mu)

let of_order_proof names : Model.order_proof -> string * json = function
  | Coupling moves ->
      let move ((a, b), p) =
        `Assoc [ ("from", of_set names a); ("to", of_set names b); ("p", of_rational p) ]
      in
      ("coupling", `List (List.map move moves))
  | Open generators -> ("open", `List (List.map (of_set names) generators))
