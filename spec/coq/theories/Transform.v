(** The change of basis between Scott and Cantor basic opens (§5). *)

From Coq Require Import Permutation.
From ProbNetKAT Require Export Scott.

(** All subsets of a basis. Bit i of a subset's position says whether it holds history i. *)
Fixpoint subsets (basis : list history) : list set :=
  match basis with
  | [] => [∅]
  | h :: rest => flat_map (fun a => [a; add h a]) (subsets rest)
  end.

Fixpoint sum {A} (l : list A) (f : A -> Q) : Q :=
  match l with [] => 0 | a :: rest => f a + sum rest f end.

(** The vectors X and Y of §5, in the order of [subsets]. *)
Definition scott_vector (mu : dist set) (basis : list history) : list Q :=
  map (fun a => prob mu (basic a)) (subsets basis).
Definition cantor_vector (mu : dist set) (basis : list history) : list Q :=
  map (fun a => prob mu (atom a (of_list basis))) (subsets basis).

(** The matrices E and E⁻¹. *)
Fixpoint sign (n : nat) : Q := match n with O => 1 | S n => - sign n end.
Definition E (a c : set) : Q := indicator (is_subset a c).
Definition E_inverse (a c : set) : Q := sign (size (diff c a)) * indicator (is_subset a c).

(** * Sums and products *)

Fixpoint product {A} (l : list A) (f : A -> Q) : Q :=
  match l with [] => 1 | a :: rest => f a * product rest f end.

Lemma sum_ext {A} (l : list A) f g : (forall a, In a l -> f a == g a) -> sum l f == sum l g.
Proof. induction l; simpl; intros F; [easy|]. rewrite IHl, F; auto. easy. Qed.

Lemma product_ext {A} (l : list A) f g :
  (forall a, In a l -> f a == g a) -> product l f == product l g.
Proof. induction l; simpl; intros F; [easy|]. rewrite IHl, F; auto. easy. Qed.

Lemma sum_times {A} (l : list A) c f : sum l (fun a => c * f a) == c * sum l f.
Proof. induction l; simpl; [|rewrite IHl]; ring. Qed.

Lemma product_times {A} (l : list A) f g :
  product l f * product l g == product l (fun a => f a * g a).
Proof. induction l; simpl; [|rewrite <- IHl]; ring. Qed.

Lemma product_indicator {A} (l : list A) f :
  indicator (forallb f l) == product l (fun a => indicator (f a)).
Proof. induction l; simpl; [easy|]. rewrite <- IHl. destruct (f a); simpl; ring. Qed.

Lemma sum_prob {A B} (l : list A) (mu : dist B) w event :
  sum l (fun c => w c * prob mu (event c)) ==
  expect mu (fun d => sum l (fun c => w c * indicator (event c d))).
Proof.
  induction l; simpl; [rewrite expect_total; ring|]. now rewrite expect_plus, expect_times, IHl.
Qed.

Lemma subsets_iff basis : forall c, In c (subsets basis) <-> c ⊆ of_list basis.
Proof.
  induction basis as [|h basis IH]; intros c; cbn [subsets].
  - split; [now intros [<-|[]]|]. intros I. left. change (c ⊆ ∅) in I. sets.
  - rewrite in_flat_map. change (of_list (h :: basis)) with (add h (of_list basis)).
    revert IH. generalize (of_list basis). intros b IH. split.
    + intros (a & I%IH & [<-|[<-|[]]]) x; specialize (I x); rewrite !mem_add;
        destruct (equal x h); auto.
    + intros I. exists (select (fun x => negb (equal x h)) c). split.
      * apply IH. intros x. specialize (I x). rewrite mem_add in I. rewrite mem_select.
        destruct (equal x h), (mem x c); auto; easy.
      * destruct (mem h c) eqn:M; [right|]; left; apply set_ext; intros x;
          autorewrite with membership; destruct (equal_spec x h) as [->|];
          rewrite ?M; simpl; auto using andb_true_r.
Qed.

(** A sum over all subsets, of a product over the histories, factors. *)
Lemma sum_product basis (w : history -> bool -> Q) : NoDup basis ->
  sum (subsets basis) (fun c => product basis (fun h => w h (mem h c))) ==
  product basis (fun h => w h false + w h true).
Proof.
  induction 1 as [|h basis New _ IH]; [simpl; ring|]. cbn [subsets product].
  assert (Pairs : forall l f, sum (flat_map (fun a => [a; add h a]) l) f ==
                              sum l (fun a => f a + f (add h a))).
  { intros l f. induction l; simpl; lra. }
  rewrite Pairs, <- IH, <- sum_times. apply sum_ext. intros c I%subsets_iff.
  rewrite mem_add, equal_refl. destruct (mem h c) eqn:M.
  { apply I in M. now rewrite mem_of_list, listed_iff in M. }
  rewrite (product_ext basis (fun x => w x (mem x (add h c))) (fun x => w x (mem x c))); [simpl; ring|].
  intros x J. rewrite mem_add. now destruct (equal_spec x h) as [->|].
Qed.

(** * Each factor of the two equations is a product over the basis *)

Section Basis.
  Variable basis : list history.
  Hypothesis basis_distinct : NoDup basis.
  Let b := of_list basis.

  Lemma in_basis h : In h basis <-> mem h b = true.
  Proof. unfold b. now rewrite mem_of_list, listed_iff. Qed.

  Lemma subset_product a d : a ⊆ b ->
    indicator (is_subset a d) == product basis (fun h => indicator (implb (mem h a) (mem h d))).
  Proof.
    intros I. rewrite <- product_indicator.
    enough (is_subset a d = forallb (fun h => implb (mem h a) (mem h d)) basis) as -> by easy.
    apply eq_true_iff_eq. rewrite is_subset_iff, forallb_forall.
    setoid_rewrite implb_true_iff. setoid_rewrite in_basis. unfold subset in *. split; auto.
  Qed.

  Lemma atom_product a d : a ⊆ b ->
    indicator (atom a b d) == product basis (fun h => indicator (eqb (mem h a) (mem h d))).
  Proof.
    intros I. rewrite <- product_indicator.
    enough (atom a b d = forallb (fun h => eqb (mem h a) (mem h d)) basis) as -> by easy.
    apply eq_true_iff_eq. unfold atom. rewrite equal_iff, forallb_forall.
    setoid_rewrite eqb_true_iff. setoid_rewrite in_basis. split.
    - intros <- h M. now rewrite mem_inter, M, andb_true_r.
    - intros Same. apply set_ext. intros h. generalize (Same h) (I h). rewrite mem_inter.
      destruct (mem h a), (mem h b), (mem h d); simpl; intuition.
  Qed.

  Lemma sign_product c : c ⊆ b -> sign (size c) == product basis (fun h => if mem h c then -1 else 1).
  Proof.
    intros I. replace (size c) with (length (filter (fun h => mem h c) basis)).
    - clear. induction basis as [|h l IH]; simpl; [easy|]. destruct (mem h c); simpl; lra.
    - apply Permutation_length, NoDup_Permutation; [now apply NoDup_filter | apply members_distinct |].
      intros h. rewrite filter_In, in_basis, <- mem_iff. generalize (I h). tauto.
  Qed.

  Lemma scott_from_cantor mu a : a ⊆ b ->
    prob mu (basic a) == sum (subsets basis) (fun c => E a c * prob mu (atom c b)).
  Proof.
    intros I. rewrite sum_prob. apply expect_ext. intros d. unfold basic, E.
    set (w h x := indicator (implb (mem h a) x) * indicator (eqb x (mem h d))).
    rewrite (sum_ext _ _ (fun c => product basis (fun h => w h (mem h c)))).
    - rewrite sum_product, subset_product by easy. apply product_ext. intros h _. unfold w.
      now destruct (mem h a), (mem h d).
    - intros c J%subsets_iff. now rewrite subset_product, atom_product, product_times.
  Qed.

  Lemma cantor_from_scott mu a : a ⊆ b ->
    prob mu (atom a b) == sum (subsets basis) (fun c => E_inverse a c * prob mu (basic c)).
  Proof.
    intros I. rewrite sum_prob. apply expect_ext. intros d. unfold basic, E_inverse.
    set (w h x := (if x && negb (mem h a) then -1 else 1)
                  * indicator (implb (mem h a) x) * indicator (implb x (mem h d))).
    rewrite (sum_ext _ _ (fun c => product basis (fun h => w h (mem h c)))).
    - rewrite sum_product, atom_product by easy. apply product_ext. intros h _. unfold w.
      now destruct (mem h a), (mem h d).
    - intros c J%subsets_iff. fold b in J.
      rewrite sign_product, !subset_product, !product_times by (easy || clearbody b; sets).
      apply product_ext. intros h _. now rewrite mem_diff.
  Qed.

  (** Each set lies in exactly one atom. *)
  Lemma sum_atoms (f : set -> Q) d :
    sum (subsets basis) (fun c => f c * indicator (atom c b d)) == f (d ∩ b).
  Proof.
    rewrite (sum_ext _ _ (fun c => f (d ∩ b) * (E ∅ c * prob (ret d) (atom c b)))).
    - rewrite sum_times, <- scott_from_cantor by easy. unfold prob. simpl. ring.
    - intros c _. unfold prob, atom, E. rewrite expect_ret.
      destruct (equal_spec (d ∩ b) c) as [->|]; simpl; ring.
  Qed.

  (** The paper's definition of μ|b. *)
  Lemma restrict_by_atoms mu : restrict mu b ≡ map (fun a => (a, prob mu (atom a b))) (subsets basis).
  Proof.
    intros f. unfold restrict. rewrite expect_push.
    transitivity (sum (subsets basis) (fun a => f a * prob mu (atom a b))).
    - rewrite sum_prob. apply expect_ext. intros d. now rewrite sum_atoms.
    - induction (subsets basis); simpl; lra.
  Qed.
End Basis.
