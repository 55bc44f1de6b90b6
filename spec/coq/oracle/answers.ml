(** The model's sets and distributions as the protocol's JSON. *)

let of_rational r : Json.t = `String (Q.to_string (Number.of_rational r))

let of_value : Names.value -> Json.t = function
  | Number n -> `Intlit (Z.to_string n)
  | other -> `String (Names.spelling other)

let of_packet names pk : Json.t =
  `Assoc (List.map (fun (f, v) -> (f, of_value v)) (Names.given names pk))

let of_set names (a : Forms.set) : Json.t =
  let of_history (head, earlier) = `List (List.map (of_packet names) (head :: earlier)) in
  `List (List.map of_history (Model.histories_of a))

let of_dist names (mu : Forms.set Model.dist) : Json.t =
  `List (List.map (fun (a, p) -> `Assoc [ ("p", of_rational p); ("set", of_set names a) ]) mu)

let of_order_proof names : Model.order_proof -> string * Json.t = function
  | Coupling moves ->
      let move ((a, b), p) =
        `Assoc [ ("from", of_set names a); ("to", of_set names b); ("p", of_rational p) ]
      in
      ("coupling", `List (List.map move moves))
  | Open generators -> ("open", `List (List.map (of_set names) generators))
