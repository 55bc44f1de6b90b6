(** Total orders. They give finite sets and distributions one representation each. *)

From Coq Require Export List Bool PeanoNat.
From Coq Require Import Lia.
Export ListNotations.

Class Ordered (A : Type) := {
  cmp : A -> A -> comparison;
  cmp_eq : forall x y, cmp x y = Eq <-> x = y;
  cmp_flip : forall x y, cmp y x = CompOpp (cmp x y);
  cmp_trans : forall x y z, cmp x y = Lt -> cmp y z = Lt -> cmp x z = Lt
}.

Section Equality.
  Context {A} `{Ordered A}.

  Definition equal (x y : A) : bool := match cmp x y with Eq => true | _ => false end.
  Definition listed (x : A) (l : list A) : bool := existsb (equal x) l.

  Fixpoint distinct (l : list A) : bool :=
    match l with [] => true | x :: t => negb (listed x t) && distinct t end.

  Lemma cmp_refl x : cmp x x = Eq.
  Proof. now apply cmp_eq. Qed.

  Lemma equal_iff x y : equal x y = true <-> x = y.
  Proof. rewrite <- cmp_eq. unfold equal. now destruct (cmp x y). Qed.

  Lemma equal_spec x y : reflect (x = y) (equal x y).
  Proof. apply iff_reflect. symmetry. apply equal_iff. Qed.

  Lemma equal_refl x : equal x x = true.
  Proof. now apply equal_iff. Qed.

  Lemma listed_iff x l : listed x l = true <-> In x l.
  Proof.
    unfold listed. rewrite existsb_exists. split.
    - now intros (y & I & ->%equal_iff).
    - exists x. auto using equal_refl.
  Qed.

  Lemma distinct_iff l : distinct l = true <-> NoDup l.
  Proof.
    induction l as [|x l IH]; simpl.
    - split; constructor.
    - now rewrite NoDup_cons_iff, andb_true_iff, negb_true_iff, <- not_true_iff_false, listed_iff, IH.
  Qed.
End Equality.

#[export, refine] Instance nat_ordered : Ordered nat := { cmp := Nat.compare }.
Proof.
  - apply Nat.compare_eq_iff.
  - intros. apply Nat.compare_antisym.
  - intros x y z. rewrite !Nat.compare_lt_iff. lia.
Defined.

(** The lexicographic order of pairs and of lists. *)
Notation "c 'and_then' d" := (match c with Eq => d | Lt => Lt | Gt => Gt end) (at level 60).

Lemma lex_trans {A} `{Ordered A} (x y z : A) c d e :
  (c = Lt -> d = Lt -> e = Lt) ->
  cmp x y and_then c = Lt -> cmp y z and_then d = Lt -> cmp x z and_then e = Lt.
Proof.
  destruct (cmp x y) eqn:XY, (cmp y z) eqn:YZ; try easy.
  - apply cmp_eq in XY as ->. now rewrite YZ.
  - apply cmp_eq in XY as ->. now rewrite YZ.
  - apply cmp_eq in YZ as <-. now rewrite XY.
  - now rewrite (cmp_trans x y z).
Qed.

Lemma lex_eq c d : c and_then d = Eq <-> c = Eq /\ d = Eq.
Proof. destruct c; intuition congruence. Qed.

#[export, refine] Instance pair_ordered {A B} `{Ordered A} `{Ordered B} : Ordered (A * B) :=
  { cmp x y := cmp (fst x) (fst y) and_then cmp (snd x) (snd y) }.
Proof.
  - intros [] []. simpl. rewrite lex_eq, !cmp_eq. intuition congruence.
  - intros [a b] [c d]. simpl. rewrite (cmp_flip a c), (cmp_flip b d). now destruct (cmp a c).
  - intros x y z. apply lex_trans, cmp_trans.
Defined.

Fixpoint list_cmp {A} `{Ordered A} (l m : list A) : comparison :=
  match l, m with
  | [], [] => Eq
  | [], _ => Lt
  | _, [] => Gt
  | x :: l, y :: m => cmp x y and_then list_cmp l m
  end.

#[export, refine] Instance list_ordered {A} `{Ordered A} : Ordered (list A) := { cmp := list_cmp }.
Proof.
  - induction x as [|a l IH]; intros [|b m]; try easy.
    simpl. rewrite lex_eq, cmp_eq, IH. intuition congruence.
  - induction x as [|a l IH]; intros [|b m]; try easy.
    simpl. rewrite (cmp_flip a b), IH. now destruct (cmp a b).
  - induction x as [|a l IH]; intros [|b m] [|c n]; try easy. apply lex_trans, IH.
Defined.
