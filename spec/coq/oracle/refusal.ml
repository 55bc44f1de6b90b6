(** The two ways not to answer. *)

(** The request is malformed. *)
exception Bad of string

(** The request may be fine, but is beyond this oracle. *)
exception Unsupported of string

let bad format = Printf.ksprintf (fun cause -> raise (Bad cause)) format
let unsupported format = Printf.ksprintf (fun cause -> raise (Unsupported cause)) format
