(** The model's fields, values, variables and theorems are numbers. These tables give each name its
    own. *)

open Refusal

type value = Number of Z.t | Name of string | Address of int list

(** A one-to-one map between the keys met so far and the first numbers. *)
type 'key table = {
  numbers : ('key, Model.nat) Hashtbl.t;
  keys : (int, 'key) Hashtbl.t;
  mutable next : Model.nat;
}

type t = {
  fields : string table;
  values : value table;
  variables : string table;
  theorems : string table;
}

let number table key =
  match Hashtbl.find_opt table.numbers key with
  | Some n -> n
  | None ->
      let n = table.next in
      Hashtbl.add table.keys (Hashtbl.length table.numbers) key;
      Hashtbl.add table.numbers key n;
      table.next <- S n;
      n

let key table n = Hashtbl.find table.keys (Number.of_nat n)

(** The value 0 is the model's 0, which a packet has in every field that it does not give. *)
let create () =
  let table () = { numbers = Hashtbl.create 64; keys = Hashtbl.create 64; next = O } in
  let names = { fields = table (); values = table (); variables = table (); theorems = table () } in
  ignore (number names.values (Number Z.zero));
  names

(** The least natural numbers that are none of the values [used], in order. *)
let unused names (used : Model.value list) count : Model.value list =
  let taken = Hashtbl.create 64 in
  List.iter (fun v -> Hashtbl.replace taken (key names.values v) ()) used;
  let rec from n count =
    if count = 0 then []
    else if Hashtbl.mem taken (Number n) then from (Z.succ n) count
    else
      let v = number names.values (Number n) in
      v :: from (Z.succ n) (count - 1)
  in
  from Z.zero count

(** The fields of a packet that are not 0, by name. [compare] on these is the canonical order. *)
let given names (packet : Model.packet) : (string * value) list =
  let entry position v =
    if v = Model.O then [] else [ (Hashtbl.find names.fields.keys position, key names.values v) ]
  in
  List.sort compare (List.concat (List.mapi entry packet))

(** {1 Spelling} *)

let keywords =
  [ "let"; "if"; "then"; "else"; "while"; "do"; "choose"; "skip"; "drop"; "dup"; "true"; "false" ]

let is_digit c = '0' <= c && c <= '9'

(** Any character outside ASCII counts as a letter; the printer escapes it. *)
let is_letter c = ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z') || c = '_' || c > '\127'

let name text =
  let goes_on c = is_letter c || is_digit c || c = '\'' in
  if text <> "" && is_letter text.[0] && String.for_all goes_on text && not (List.mem text keywords)
  then text
  else bad "%S is not a name" text

let address text =
  let octet part =
    match int_of_string_opt part with
    | Some n when 0 <= n && n < 256 && string_of_int n = part -> n
    | _ -> bad "%S is not a name or an address" text
  in
  match String.split_on_char '.' text with
  | [ _; _; _; _ ] as parts -> Address (List.map octet parts)
  | _ -> bad "%S is not a name or an address" text

let spelling = function
  | Number n -> Z.to_string n
  | Name name -> name
  | Address octets -> String.concat "." (List.map string_of_int octets)
