(** The two ways not to answer. *)

(** The input is malformed. *)
exception Bad of string

(** The input may be fine, but is beyond this program. *)
exception Unsupported of string

let bad format = Printf.ksprintf (fun cause -> raise (Bad cause)) format
let unsupported format = Printf.ksprintf (fun cause -> raise (Unsupported cause)) format
