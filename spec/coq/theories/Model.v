(** ProbNetKAT: the syntax and semantics of Figure 2 of "Cantor Meets Scott", the approximants of
    its §8, and the Scott order on distributions. *)

From ProbNetKAT Require Export Packet Sets Dist.

(** * Syntax *)

(** A history is its head packet and the earlier ones, latest first. *)
Notation history := (packet * list packet)%type.
Notation set := (finset history).

Record probability := { weight : Q; weight_in_range : Qle_bool 0 weight && Qle_bool weight 1 = true }.

Inductive predicate :=
| Drop
| Skip
| Test (f : field) (v : value)
| Or (t u : predicate)
| And (t u : predicate)
| Not (t : predicate).

Inductive program :=
| Filter (t : predicate)
| Assign (f : field) (v : value)
| Dup
| Par (p q : program)
| Seq (p q : program)
| Choice (r : probability) (p q : program)
| Star (p : program)
| Unroll (p : program) (k : nat).

(** * Histories *)

Definition test (f : field) (v : value) (h : history) : bool := Nat.eqb (get f (fst h)) v.

Definition assign (f : field) (v : value) (h : history) : history := (update f v (fst h), snd h).
Definition dup (h : history) : history := (fst h, fst h :: snd h).
Definition len (h : history) : nat := S (length (snd h)).

(** * Semantics *)

Definition kernel := set -> dist set.

Definition unite (mu nu : dist set) : dist set := mu >>= fun b1 => nu >>= fun b2 => ret (b1 ∪ b2).

Definition par (P R : kernel) : kernel := fun a => unite (P a) (R a).
Definition seq (P R : kernel) : kernel := fun a => P a >>= R.
Definition choice (r : probability) (P R : kernel) : kernel := fun a => mix (weight r) (P a) (R a).

(** p^(0) = skip and p^(n+1) = skip & p; p^(n). *)
Fixpoint unroll (n : nat) (P : kernel) : kernel :=
  match n with O => ret | S n => par ret (seq P (unroll n P)) end.

Fixpoint eval_predicate (t : predicate) : kernel :=
  match t with
  | Drop => fun _ => ret ∅
  | Skip => ret
  | Test f v => fun a => ret (select (test f v) a)
  | Or t u => par (eval_predicate t) (eval_predicate u)
  | And t u => seq (eval_predicate t) (eval_predicate u)
  | Not t => fun a => eval_predicate t a >>= fun b => ret (diff a b)
  end.

(** The approximant ⟦p⟧ₙ: every star is unrolled n times. *)
Fixpoint eval (n : nat) (p : program) : kernel :=
  match p with
  | Filter t => eval_predicate t
  | Assign f v => fun a => ret (image (assign f v) a)
  | Dup => fun a => ret (image dup a)
  | Par p q => par (eval n p) (eval n q)
  | Seq p q => seq (eval n p) (eval n q)
  | Choice r p q => choice r (eval n p) (eval n q)
  | Star p => unroll n (eval n p)
  | Unroll p k => unroll k (eval n p)
  end.

(** * The Scott order

    Among finite sets, the Scott-open families are exactly the up-closed ones. *)

Definition up_closed (U : set -> bool) : Prop := forall a b, a ⊆ b -> U a = true -> U b = true.

Definition below (mu nu : dist set) : Prop := forall U, up_closed U -> prob mu U <= prob nu U.
Infix "⊑" := below (at level 70).

Definition monotone (query : set -> Q) : Prop := forall a b, a ⊆ b -> query a <= query b.

(** The Scott basic open B_a, and the Cantor basic open A_ab. *)
Definition basic (a : set) : set -> bool := is_subset a.
Definition atom (a b : set) : set -> bool := fun c => equal (c ∩ b) a.

(** * Restriction *)

(** μ|b (§8). *)
Definition restrict (mu : dist set) (b : set) : dist set := push (fun a => a ∩ b) mu.

(** The histories of at most [max_len] packets; all of them for [None]. *)
Definition fits (max_len : option nat) (h : history) : bool :=
  match max_len with Some l => Nat.leb (len h) l | None => true end.
Definition clip (max_len : option nat) : set -> set := select (fits max_len).
