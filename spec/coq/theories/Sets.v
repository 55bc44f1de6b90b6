(** Finite sets as strictly increasing lists, so that sets with the same members are equal. *)

From Coq Require Import Eqdep_dec.
From ProbNetKAT Require Export Ordered.

Section Sets.
  Context {A} `{Ordered A}.

  Definition precedes (x : A) (l : list A) : bool :=
    forallb (fun y => match cmp x y with Lt => true | _ => false end) l.

  Fixpoint increasing (l : list A) : bool :=
    match l with [] => true | x :: t => precedes x t && increasing t end.

  Record finset := { members : list A; members_increasing : increasing members = true }.

  Fixpoint insert (x : A) (l : list A) : list A :=
    match l with
    | [] => [x]
    | y :: t => match cmp x y with Lt => x :: l | Eq => l | Gt => y :: insert x t end
    end.

  Lemma precedes_iff x l : precedes x l = true <-> forall y, In y l -> cmp x y = Lt.
  Proof.
    unfold precedes. rewrite forallb_forall.
    split; intros P y I; specialize (P y I); now destruct (cmp x y).
  Qed.

  Lemma precedes_absent x l : precedes x l = true -> ~ In x l.
  Proof. rewrite precedes_iff. intros P I%P. now rewrite cmp_refl in I. Qed.

  Lemma in_insert z x l : In z (insert x l) <-> x = z \/ In z l.
  Proof.
    induction l as [|y l IH]; simpl; [tauto|].
    destruct (cmp x y) eqn:C; simpl; [apply cmp_eq in C as ->|..]; tauto.
  Qed.

  Lemma insert_increasing x l : increasing l = true -> increasing (insert x l) = true.
  Proof.
    induction l as [|y l IH]; [easy|]. cbn [insert]. intros S.
    destruct (cmp x y) eqn:C; [easy|..]; cbn [increasing] in *;
      rewrite !andb_true_iff, !precedes_iff in *; destruct S as [P S].
    - repeat split; auto. intros z [<-|I]; eauto using cmp_trans.
    - split; auto. intros z [<-|I]%in_insert; auto. now rewrite cmp_flip, C.
  Qed.

  Lemma filter_increasing f l : increasing l = true -> increasing (filter f l) = true.
  Proof.
    induction l as [|y l IH]; [easy|]. simpl. intros [P S]%andb_true_iff.
    destruct (f y); auto. simpl. rewrite IH, andb_true_r by easy.
    rewrite precedes_iff in *. intros z [I _]%filter_In. auto.
  Qed.

  (** * Operations *)

  Definition empty : finset := {| members := []; members_increasing := eq_refl |}.
  Definition add x a := Build_finset _ (insert_increasing x _ (members_increasing a)).
  Definition select f a := Build_finset _ (filter_increasing f _ (members_increasing a)).
  Definition mem x a := listed x (members a).
  Definition of_list l := fold_right add empty l.
  Definition union a b := fold_right add b (members a).
  Definition inter a b := select (fun x => mem x b) a.
  Definition diff a b := select (fun x => negb (mem x b)) a.
  Definition image f a := of_list (map f (members a)).
  Definition size a := length (members a).
  Definition subset a b := forall x, mem x a = true -> mem x b = true.
  Definition is_subset a b := forallb (fun x => mem x b) (members a).

  (** * Extensionality *)

  Lemma members_injective a b : members a = members b -> a = b.
  Proof. destruct a, b. simpl. intros ->. f_equal. apply UIP_dec, bool_dec. Qed.

  Lemma mem_iff x a : mem x a = true <-> In x (members a).
  Proof. apply listed_iff. Qed.

  Lemma increasing_ext l : forall m, increasing l = true -> increasing m = true ->
    (forall x, In x l <-> In x m) -> l = m.
  Proof.
    induction l as [|x l IH]; intros [|y m] L M Same; auto.
    - destruct (proj2 (Same y)). now left.
    - destruct (proj1 (Same x)). now left.
    - apply andb_true_iff in L as [X L], M as [Y M].
      assert (x = y) as <-.
      { destruct (proj1 (Same x)) as [|I]; simpl; auto.
        destruct (proj2 (Same y)) as [|J]; simpl; auto.
        rewrite precedes_iff in X, Y. apply Y in I. apply X in J. now rewrite cmp_flip, I in J. }
      f_equal. apply IH; auto. apply precedes_absent in X, Y.
      intros z. specialize (Same z). simpl in Same. intuition congruence.
  Qed.

  Lemma set_ext a b : (forall x, mem x a = mem x b) -> a = b.
  Proof.
    intros Same. apply members_injective, increasing_ext; try apply members_increasing.
    intros x. now rewrite <- !mem_iff, Same.
  Qed.

  Lemma members_distinct a : NoDup (members a).
  Proof.
    destruct a as [l S]. simpl. induction l; constructor;
      apply andb_true_iff in S as []; auto using precedes_absent.
  Qed.

  (** * Membership *)

  Lemma mem_empty x : mem x empty = false.
  Proof. reflexivity. Qed.

  Lemma mem_add x y a : mem x (add y a) = equal x y || mem x a.
  Proof.
    apply eq_true_iff_eq. rewrite orb_true_iff, equal_iff, !mem_iff. simpl.
    rewrite in_insert. intuition.
  Qed.

  Lemma mem_select x f a : mem x (select f a) = mem x a && f x.
  Proof. apply eq_true_iff_eq. rewrite andb_true_iff, !mem_iff. apply filter_In. Qed.

  Lemma mem_fold x l b : mem x (fold_right add b l) = listed x l || mem x b.
  Proof. induction l as [|y l IH]; simpl; auto. now rewrite mem_add, IH, orb_assoc. Qed.

  Lemma mem_of_list x l : mem x (of_list l) = listed x l.
  Proof. unfold of_list. rewrite mem_fold. apply orb_false_r. Qed.

  Lemma mem_union x a b : mem x (union a b) = mem x a || mem x b.
  Proof. apply mem_fold. Qed.

  Lemma mem_inter x a b : mem x (inter a b) = mem x a && mem x b.
  Proof. apply mem_select. Qed.

  Lemma mem_diff x a b : mem x (diff a b) = mem x a && negb (mem x b).
  Proof. apply mem_select. Qed.

  Lemma mem_image y f a : mem y (image f a) = true <-> exists x, f x = y /\ mem x a = true.
  Proof.
    unfold image. rewrite mem_of_list, listed_iff, in_map_iff. now setoid_rewrite mem_iff.
  Qed.

  Lemma is_subset_iff a b : is_subset a b = true <-> subset a b.
  Proof. unfold is_subset, subset. rewrite forallb_forall. now setoid_rewrite (mem_iff _ a). Qed.

  Lemma image_union f a b : image f (union a b) = union (image f a) (image f b).
  Proof.
    apply set_ext. intros y. apply eq_true_iff_eq. rewrite mem_union, orb_true_iff, !mem_image.
    setoid_rewrite mem_union. setoid_rewrite orb_true_iff. clear. firstorder.
  Qed.

  #[export, refine] Instance finset_ordered : Ordered finset :=
    { cmp a b := cmp (members a) (members b) }.
  Proof.
    - intros a b. rewrite cmp_eq. split; [apply members_injective | now intros ->].
    - intros. apply cmp_flip.
    - intros a b c. apply cmp_trans.
  Defined.
End Sets.

Arguments finset A {_}.

Notation "∅" := empty.
Infix "∪" := union (at level 50, left associativity).
Infix "∩" := inter (at level 40, left associativity).
Infix "⊆" := subset (at level 70).

#[export] Hint Rewrite @mem_empty @mem_add @mem_select @mem_of_list @mem_union @mem_inter @mem_diff
  : membership.

(** Decides an equation or inclusion of sets from the inclusions in the context, member by member. *)
Ltac sets :=
  intros; try apply set_ext;
  let x := fresh "x" in
  intros x;
  repeat match goal with I : _ ⊆ _ |- _ => generalize (I x); clear I end;
  autorewrite with membership;
  repeat match goal with
         | |- context [mem x ?a] => destruct (mem x a)
         | |- context [?f x] => match type of (f x) with bool => destruct (f x) end
         end;
  simpl; intuition congruence.
