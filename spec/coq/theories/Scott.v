(** The Scott order compares the expectations of monotone queries, and is a partial order. *)

From Coq Require Import Qminmax Lia.
From ProbNetKAT Require Export Model.

Definition dominated (mu nu : dist set) : Prop := forall f, monotone f -> expect mu f <= expect nu f.

Lemma indicator_monotone U : up_closed U -> monotone (fun a => indicator (U a)).
Proof. intros Up a b I. apply indicator_le. now apply Up. Qed.

Lemma dominated_below mu nu : dominated mu nu -> mu ⊑ nu.
Proof. intros D U Up. now apply D, indicator_monotone. Qed.

Definition exceeds (t x : Q) : bool := negb (Qle_bool x t).

Lemma exceeds_spec t x : BoolSpec (t < x) (x <= t) (exceeds t x).
Proof.
  unfold exceeds. destruct (Qle_bool x t) eqn:L; constructor.
  - now apply Qle_bool_iff.
  - apply Qnot_le_lt. rewrite <- Qle_bool_iff. congruence.
Qed.

Lemma exceeds_iff t x : exceeds t x = true <-> t < x.
Proof. destruct (exceeds_spec t x); split; (easy || lra). Qed.

Lemma bounded {A} (f : A -> Q) (l : list A) : exists lo hi, forall a, In a l -> lo <= f a <= hi.
Proof.
  induction l as [|x l (lo & hi & B)]; [now exists 0, 0|].
  exists (Qmin lo (f x)), (Qmax hi (f x)). intros a I. rewrite Q.min_le_iff, Q.max_le_iff.
  destruct I as [->|I%B]; [split; right|split; left]; lra.
Qed.

(** Takes the least element out of a list. *)
Lemma take_least (l : list Q) : l <> [] ->
  exists m rest, length l = S (length rest) /\ In m l /\
    forall x, In x l -> m <= x /\ (x = m \/ In x rest).
Proof.
  induction l as [|y l IH]; [easy|]. intros _. destruct l as [|z l].
  - exists y, []. simpl. intuition (subst; auto; lra).
  - destruct IH as (m & rest & L & I & M); [easy|]. destruct (Qlt_le_dec y m).
    + exists y, (z :: l). repeat apply conj; [easy | now left |].
      intros x [->|J]; (split; [|auto]); [|apply M in J]; lra.
    + exists m, (y :: rest). repeat apply conj; [simpl in *; lia | now right |].
      intros x [->|J%M]; simpl; tauto.
Qed.

(** A monotone query is a sum of layers, each a multiple of an up-closed set. Raise the floor [t]
    from one value of the query to the next. *)
Lemma layers mu nu f : is_dist mu -> is_dist nu -> mu ⊑ nu -> monotone f ->
  forall n levels t, length levels = n -> (forall x, In x levels -> t <= x) ->
  (forall a, In a (support mu ++ support nu) -> f a <= t \/ In (f a) levels) ->
  expect mu (fun a => Qmax t (f a)) <= expect nu (fun a => Qmax t (f a)).
Proof.
  intros M N Below Mono. induction n as [|n IH]; intros levels t L Floor Cover.
  - destruct levels; [|easy].
    rewrite (expect_ext_on mu _ (fun _ => t)), (expect_ext_on nu _ (fun _ => t)), !expect_const;
      try (easy || lra); intros a I; apply Q.max_l; destruct (Cover a); auto using in_or_app; easy.
  - destruct (take_least levels) as (m & rest & L' & Im & Least); [now intros ->|].
    pose proof (Floor m Im) as TM. set (U a := exceeds t (f a)).
    assert (Split : forall rho, is_dist rho -> incl (support rho) (support mu ++ support nu) ->
      expect rho (fun a => Qmax t (f a)) ==
      expect rho (fun a => Qmax m (f a)) + (m - t) * prob rho U - (m - t)).
    { intros rho R I. rewrite <- (expect_const rho (m - t)) at 2 by easy.
      unfold prob. rewrite <- expect_times, <- expect_plus, <- expect_minus.
      apply expect_ext_on. intros a C%I%Cover. unfold U. destruct (exceeds_spec t (f a)); simpl.
      - destruct C as [|[]%Least]; [|rewrite !Q.max_r]; lra.
      - rewrite !Q.max_l; lra. }
    rewrite !Split; auto using incl_appl, incl_appr, incl_refl.
    assert (prob mu U <= prob nu U).
    { apply Below. intros a b I%Mono. unfold U. rewrite !exceeds_iff. lra. }
    enough (expect mu (fun a => Qmax m (f a)) <= expect nu (fun a => Qmax m (f a))) by nra.
    apply (IH (map (Qmax m) rest)).
    + rewrite map_length. lia.
    + intros x (y & <- & _)%in_map_iff. apply Q.le_max_l.
    + intros a [|[_ [->|I]]%Least]%Cover; try (left; lra).
      destruct (Qlt_le_dec m (f a)) as [Lt|]; auto. right. apply in_map_iff. exists (f a).
      split; auto. unfold Qmax, GenericMinMax.gmax. now rewrite (proj1 (Qlt_alt _ _) Lt).
Qed.

Lemma below_dominated mu nu : is_dist mu -> is_dist nu -> mu ⊑ nu -> dominated mu nu.
Proof.
  intros M N Below f Mono. set (l := support mu ++ support nu).
  destruct (bounded f l) as (lo & hi & B).
  rewrite (expect_ext_on mu f (fun a => Qmax lo (f a))), (expect_ext_on nu f (fun a => Qmax lo (f a)));
    try (intros a I; symmetry; apply Q.max_r, B, in_or_app; auto).
  apply (layers mu nu f M N Below Mono _ (map f l) lo eq_refl); auto using in_map.
  intros x (a & <- & I)%in_map_iff. now apply B.
Qed.

(** * A partial order *)

#[export] Instance below_preorder : PreOrder below.
Proof.
  split; [intros mu U _; lra|]. intros mu nu rho B C U Up. eapply Qle_trans; [apply B|apply C]; easy.
Qed.

#[export] Instance below_proper : Proper (same ==> same ==> iff) below.
Proof.
  intros mu mu' M nu nu' N. unfold below, prob. split; intros B U Up.
  - rewrite <- (M _), <- (N _). auto.
  - rewrite (M _), (N _). auto.
Qed.

Lemma basic_up_closed a : up_closed (basic a).
Proof. intros b c I. unfold basic. rewrite !is_subset_iff. sets. Qed.

Definition strictly_above (a b : set) : bool := basic a b && negb (equal b a).

Lemma strictly_above_up_closed a : up_closed (strictly_above a).
Proof.
  intros b c I [J N]%andb_true_iff. unfold strictly_above. rewrite (basic_up_closed a b c) by easy.
  destruct (equal_spec c a) as [->|]; auto. apply is_subset_iff in J.
  replace b with a in N by sets. now rewrite equal_refl in N.
Qed.

(** A single outcome is the difference of two up-closed sets. *)
Lemma mass_by_opens mu a : mass mu a == prob mu (basic a) - prob mu (strictly_above a).
Proof.
  unfold mass, prob. rewrite <- expect_minus. apply expect_ext. intros b. unfold strictly_above.
  destruct (equal_spec b a) as [->|]; [|now destruct (basic a b)].
  unfold basic. now rewrite (proj2 (is_subset_iff a a)).
Qed.

Lemma below_antisymmetric mu nu : mu ⊑ nu -> nu ⊑ mu -> mu ≡ nu.
Proof.
  intros B C. apply same_iff_mass. intros a. rewrite !mass_by_opens.
  pose proof (B _ (basic_up_closed a)). pose proof (B _ (strictly_above_up_closed a)).
  pose proof (C _ (basic_up_closed a)). pose proof (C _ (strictly_above_up_closed a)). lra.
Qed.
