(** Strict JSON, and its numbers, lists, records and variants. *)

open Refusal

type t = Yojson.Safe.t

(** {1 Text} *)

let from_utf_16 unit bytes =
  let out = Buffer.create (String.length bytes) in
  let at i = if i + 1 < String.length bytes then unit bytes i else bad "the UTF-16 is cut short" in
  let rec copy i =
    if i < String.length bytes then (
      let is_pair = at i land 0xFC00 = 0xD800 && at (i + 2) land 0xFC00 = 0xDC00 in
      let code = if is_pair then 0x10000 + ((at i - 0xD800) lsl 10) + at (i + 2) - 0xDC00 else at i in
      if not (Uchar.is_valid code) then bad "the UTF-16 is not valid";
      Buffer.add_utf_8_uchar out (Uchar.of_int code);
      copy (i + if is_pair then 4 else 2))
  in
  copy 0;
  Buffer.contents out

(** UTF-8 without a byte order mark, from UTF-8 or UTF-16. JSON starts with an ASCII character. *)
let decode bytes =
  let starts prefix = String.starts_with ~prefix bytes in
  let text =
    if starts "\xFF\xFE" || String.index_opt bytes '\000' = Some 1 then
      from_utf_16 String.get_uint16_le bytes
    else if starts "\xFE\xFF" || starts "\000" then from_utf_16 String.get_uint16_be bytes
    else bytes
  in
  let mark = if String.starts_with ~prefix:"\u{FEFF}" text then 3 else 0 in
  String.sub text mark (String.length text - mark)

(** Yojson also reads comments, tuples, [NaN] and keys without quotes. These are not JSON. *)
let refuse_extensions text =
  let rec outside i =
    if i < String.length text then
      if text.[i] = '"' then inside (i + 1)
      else if String.contains "{}[],: \t\r\n0123456789+-.Etruefalsn" text.[i] then outside (i + 1)
      else bad "not JSON: %C at byte %d" text.[i] i
  and inside i =
    if i < String.length text then
      match text.[i] with
      | '"' -> outside (i + 1)
      | '\\' -> inside (i + 2)
      | c when c < ' ' -> bad "not JSON: %C in a string, at byte %d" c i
      | _ -> inside (i + 1)
  in
  outside 0

let parse bytes : t =
  let text = decode bytes in
  refuse_extensions text;
  try Yojson.Safe.from_string text
  with Yojson.Json_error cause ->
    bad "not JSON: %s" (String.escaped (String.concat " " (String.split_on_char '\n' cause)))

(** {1 Values} *)

let expected what (found : t) =
  let text = Yojson.Safe.to_string found in
  let is_plain = String.length text <= 200 && String.for_all (fun c -> ' ' <= c && c <= '~') text in
  bad "expected %s, found %s" what (if is_plain then text else "something else")

let items : t -> t list = function `List items -> items | other -> expected "a list" other
let list read json = List.map read (items json)
let nullable read : t -> 'a option = function `Null -> None | json -> Some (read json)
let boolean : t -> bool = function `Bool b -> b | other -> expected "true or false" other
let text : t -> string = function `String text -> text | other -> expected "a string" other

let pair first second : t -> 'a * 'b = function
  | `List [ a; b ] -> (first a, second b)
  | other -> expected "a pair" other

let is_distinct keys = List.compare_lengths (List.sort_uniq compare keys) keys = 0

let entries : t -> (string * t) list = function
  | `Assoc entries ->
      if not (is_distinct (List.map fst entries)) then bad "an object gives a key twice";
      entries
  | other -> expected "an object" other

(** The members of an object that has no other [keys]. One that is absent is null. *)
let record keys json : string -> t =
  let entries = entries json in
  List.iter (fun (key, _) -> if not (List.mem key keys) then bad "unknown key %S" key) entries;
  fun key -> Option.value (List.assoc_opt key entries) ~default:`Null

(** The tag and the contents of [{"tag": contents}]. A bare ["tag"] has null. *)
let variant : t -> string * t = function
  | `String tag -> (tag, `Null)
  | `Assoc [ tagged ] -> tagged
  | other -> expected "an object with one key" other

(** {1 Numbers} *)

let is_digits text = text <> "" && String.for_all (fun c -> '0' <= c && c <= '9') text

let natural ~bits (json : t) : Z.t =
  let wrong () = expected (Printf.sprintf "a natural number below 2^%d" bits) json in
  let n = match json with `Int n -> Z.of_int n | `Intlit n -> Z.of_string n | _ -> wrong () in
  if Z.sign n >= 0 && Z.numbits n <= bits then n else wrong ()

let unsigned (json : t) text : Q.t =
  match String.split_on_char '/' text with
  | [ whole ] when is_digits whole -> Q.of_bigint (Z.of_string_base 10 whole)
  | [ above; below ] when is_digits above && is_digits below && String.exists (( <> ) '0') below ->
      Q.make (Z.of_string_base 10 above) (Z.of_string_base 10 below)
  | _ -> expected "a fraction such as \"7/16\"" json

(** A fraction that is not negative. *)
let fraction json : Q.t = unsigned json (text json)

let rational json : Q.t =
  let text = text json in
  if String.starts_with ~prefix:"-" text then
    Q.neg (unsigned json (String.sub text 1 (String.length text - 1)))
  else unsigned json text
