(** Reads the JSON forms that all certificates and requests share: sets, distributions, programs,
    couplings and chains. *)

open Refusal
open Json

type history = Model.packet * Model.packet list
type set = history Model.finset

(** {1 Numbers} *)

(** The model counts in unary. *)
let count ~bits json =
  let n, most = (natural ~bits json, 1_000_000) in
  if Z.gt n (Z.of_int most) then unsupported "a depth, a length or a place above %d" most;
  Number.nat (Z.to_int n)

(** Bounds the model's searches, whose theorems hold for every bound. A run that ends has used only
    a finite part of it. *)
let rec fuel = Model.S fuel

let place = count ~bits:64
let depth = count ~bits:32
let length = count ~bits:64
let rank json = Number.binary (Z.to_int (natural ~bits:32 json))
let signed json = Number.rational (rational json)
let amount json = Number.rational (fraction json)

let probability r =
  match Model.probability_of (Number.rational r) with
  | Some r -> r
  | None -> bad "the probability %s is not between 0 and 1" (Q.to_string r)

(** {1 Sets and distributions} *)

let field (names : Names.t) json : Model.field = Names.number names.fields (Names.name (text json))

let value (names : Names.t) (json : Json.t) : Model.value =
  Names.number names.values
    (match json with
    | `String text when text <> "" && Names.is_digit text.[0] -> Names.address text
    | `String text -> Name (Names.name text)
    | _ -> Number (natural ~bits:64 json))

let packet names json : Model.packet =
  let give packet (f, v) = Model.update (field names (`String f)) (value names v) packet in
  List.fold_left give (Model.packet_of []) (entries json)

let history names json : history =
  match list (packet names) json with
  | head :: earlier -> (head, earlier)
  | [] -> bad "a history needs at least one packet"

let set names json : set = Model.set_of (List.sort compare (list (history names) json))

let dist names json : set Model.dist =
  let outcome json =
    let get = record [ "p"; "set" ] json in
    (set names (get "set"), signed (get "p"))
  in
  let mu = list outcome json in
  if not (Model.valid mu) then
    bad "a distribution lists each set once, with positive weights that sum to 1";
  mu

(** {1 Programs}

    The model's operators take two operands. A list nests to the right and ends in a spelling of
    [skip] or [drop] that no tree is read as, which keeps it apart from a list within it. *)

let end_of_sequence = Model.end_of_sequence
let end_of_branches = Model.Filter (Or (Drop, Drop))

let rec operands : Model.program -> Model.program list = function
  | Par (p, rest) | Seq (p, rest) | Choice (_, p, rest) -> p :: operands rest
  | _ -> []

(** One or more items, joined in halves with the smaller on the left. *)
let rec in_halves operator = function
  | [ one ] -> one
  | all ->
      let half keep =
        in_halves operator (List.filteri (fun i _ -> keep i (List.length all / 2)) all)
      in
      operator (half ( < )) (half ( >= ))

let rec predicate_of (p : Model.program) : Model.predicate =
  match p with
  | Filter t -> t
  | Par _ -> in_halves (fun t u -> Model.Or (t, u)) (List.map predicate_of (operands p))
  | Seq _ -> in_halves (fun t u -> Model.And (t, u)) (List.map predicate_of (operands p))
  | _ -> bad "only a predicate can be negated or tested"

let join operator unit last : Model.program list -> Model.program = function
  | [] -> Filter unit
  | [ p ] -> p
  | ps -> List.fold_right operator ps last

(** Each branch gets its share of the weight that is left. *)
let choose branches : Model.program =
  let rec nest left = function
    | [] -> if Q.sign left = 0 then end_of_branches else bad "the weights of a choice do not sum to 1"
    | (r, p) :: others ->
        if Q.sign r < 0 || Q.gt r left then bad "the weights of a choice are not a distribution";
        let share = if Q.sign r = 0 then r else Q.div r left in
        Model.Choice (probability share, p, nest (Q.sub left r) others)
  in
  match branches with [ (r, p) ] when Q.equal r Q.one -> p | _ -> nest Q.one branches

let rec program names (json : Json.t) : Model.program =
  let sub = program names in
  match json with
  | `List [ `String "drop" ] -> Filter Drop
  | `List [ `String "skip" ] -> Filter Skip
  | `List [ `String "dup" ] -> Dup
  | `List [ `String "test"; f; v ] -> Filter (Test (field names f, value names v))
  | `List [ `String "set"; f; v ] -> Assign (field names f, value names v)
  | `List [ `String "not"; t ] -> Filter (Not (predicate_of (sub t)))
  | `List (`String "par" :: ps) -> join (fun p q -> Par (p, q)) Drop end_of_branches (List.map sub ps)
  | `List (`String "seq" :: ps) -> join (fun p q -> Seq (p, q)) Skip end_of_sequence (List.map sub ps)
  | `List [ `String "choice"; r; p; q ] ->
      choose [ (rational r, sub p); (Q.sub Q.one (rational r), sub q) ]
  | `List (`String "choose" :: branches) -> choose (List.map (pair rational sub) branches)
  | `List [ `String "star"; p ] -> Star (sub p)
  | `List [ `String "unroll"; p; k ] -> Unroll (sub p, depth k)
  | _ -> expected "a program tree" json

let predicate names json = predicate_of (program names json)

(** {1 Parts of proofs} *)

let coupling names : Json.t -> (set * set) Model.dist =
  list (fun json ->
      let get = record [ "from"; "to"; "p" ] json in
      ((set names (get "from"), set names (get "to")), signed (get "p")))

let open_set names : Json.t -> set list = list (set names)

let chain names json : set * Model.chain =
  let state get = (set names (get "current"), set names (get "seen")) in
  let transient json : Model.transient_state =
    let get = record [ "current"; "seen"; "visits"; "rank" ] json in
    { position = state get; visits = amount (get "visits"); rank = rank (get "rank") }
  in
  let settled json = state (record [ "current"; "seen" ] json) in
  let get = record [ "input"; "transient"; "settled" ] json in
  ( set names (get "input"),
    { transient = list transient (get "transient"); settled = list settled (get "settled") } )

module Inputs = Map.Make (struct
  type t = set

  let compare = compare
end)

(** The chains of a proof, by a star in sequence with the factors after it, and by its input. Of
    two with one key, the later stands. *)
let loops names json : Model.hints =
  let loop json =
    let get = record [ "program"; "chains" ] json in
    (program names (get "program"), Inputs.of_seq (List.to_seq (list (chain names) (get "chains"))))
  in
  let loops = List.rev (list loop json) in
  fun body rest input ->
    let factors = Model.Star body :: List.filter (( <> ) end_of_sequence) rest in
    let key = join (fun p q -> Seq (p, q)) Skip end_of_sequence factors in
    Option.bind (List.assoc_opt key loops) (Inputs.find_opt input)
