(** Between Coq's numbers and OCaml's. *)

let nat (n : int) : Model.nat =
  let rec count sum n = if n = 0 then sum else count (Model.S sum) (n - 1) in
  count Model.O n

let of_nat (n : Model.nat) : int =
  let rec count sum = function Model.O -> sum | Model.S n -> count (sum + 1) n in
  count 0 n

let positive (z : Z.t) : Model.positive =
  let rec append high bit =
    if bit < 0 then high
    else append (if Z.testbit z bit then Model.XI high else Model.XO high) (bit - 1)
  in
  append Model.XH (Z.numbits z - 2)

let rec of_positive : Model.positive -> Z.t = function
  | XH -> Z.one
  | XO high -> Z.shift_left (of_positive high) 1
  | XI high -> Z.succ (Z.shift_left (of_positive high) 1)

let binary (n : int) : Model.n = if n = 0 then N0 else Npos (positive (Z.of_int n))

let rational (r : Q.t) : Model.q =
  let size () = positive (Z.abs (Q.num r)) in
  { qnum = (match Q.sign r with 0 -> Z0 | 1 -> Zpos (size ()) | _ -> Zneg (size ()));
    qden = positive (Q.den r) }

let of_rational ({ qnum; qden } : Model.q) : Q.t =
  let numerator =
    match qnum with Z0 -> Z.zero | Zpos p -> of_positive p | Zneg p -> Z.neg (of_positive p)
  in
  Q.make numerator (of_positive qden)
