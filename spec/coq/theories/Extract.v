(** Extraction to OCaml. Numbers stay Coq's own; only booleans, options, pairs and lists are mapped. *)

From Coq Require Import Extraction ExtrOcamlBasic.
From ProbNetKAT Require Import Certificate.

(** OCaml cannot hold the proofs inside a probability or a set, so the wrapper makes them here. *)
Definition probability_of (r : Q) : option probability :=
  match bool_dec (Qle_bool 0 r && Qle_bool r 1) true with
  | left in_range => Some (Build_probability r in_range)
  | right _ => None
  end.

Definition set_of (histories : list history) : set := of_list histories.
Definition histories_of (a : set) : list history := members a.
Definition included (a b : set) : bool := is_subset a b.
Definition is_basis (histories : list history) : bool := distinct histories.

Extraction "model.ml" probability_of set_of histories_of included is_basis valid restrict
  scott_vector cantor_vector check_order certify check_eval deciding_for outputs
  check_program_below check_packets_below check_program_not_below check_certificate quote.
