(** The checker of order certificates, and its soundness. *)

From ProbNetKAT Require Export Scott.

(** A distribution as a certificate must state it. *)
Definition valid (mu : dist set) : bool :=
  forallb (fun '(_, p) => exceeds 0 p) mu && Qeq_bool (total mu) 1 && distinct (support mu).

Inductive order_proof :=
| Coupling (moves : dist (set * set))
| Open (generators : list set).

Definition check_coupling (mu nu : dist set) (moves : dist (set * set)) : bool :=
  forallb (fun '((from, to), p) => Qle_bool 0 p && is_subset from to) moves
  && is_same (push fst moves) mu && is_same (push snd moves) nu.

Definition up_closure (generators : list set) (a : set) : bool :=
  existsb (fun g => basic g a) generators.

Definition check_open (mu nu : dist set) (generators : list set) : bool :=
  exceeds (prob nu (up_closure generators)) (prob mu (up_closure generators)).

Definition check_order (mu nu : dist set) (claim : bool) (proof : order_proof) : bool :=
  valid mu && valid nu &&
  match claim, proof with
  | true, Coupling moves => check_coupling mu nu moves
  | false, Open generators => check_open mu nu generators
  | _, _ => false
  end.

Lemma valid_is_dist mu : valid mu = true -> is_dist mu.
Proof.
  unfold valid. rewrite !andb_true_iff, forallb_forall, Qeq_bool_iff. intros [[P T] _]. split; auto.
  apply Forall_forall. intros [a p] I%P%exceeds_iff. simpl. lra.
Qed.

Lemma coupling_sound mu nu moves : check_coupling mu nu moves = true -> mu ⊑ nu.
Proof.
  unfold check_coupling. rewrite !andb_true_iff, !is_same_iff, forallb_forall.
  intros [[Moves <-] <-] U Up. unfold prob. rewrite !expect_push. apply expect_le_on.
  - apply Forall_forall. now intros [[a b] p] [P%Qle_bool_iff _]%Moves%andb_true_iff.
  - intros m ([[a b] p] & <- & [_ I%is_subset_iff]%Moves%andb_true_iff)%in_map_iff.
    now apply (indicator_monotone U Up).
Qed.

Lemma up_closure_up_closed generators : up_closed (up_closure generators).
Proof.
  intros a b I. unfold up_closure. rewrite !existsb_exists. intros (g & G & B).
  exists g. split; auto. now apply (basic_up_closed g a).
Qed.

Lemma open_sound mu nu generators : check_open mu nu generators = true -> ~ mu ⊑ nu.
Proof. intros More%exceeds_iff B. specialize (B _ (up_closure_up_closed generators)). lra. Qed.

Lemma check_order_sound mu nu claim proof : check_order mu nu claim proof = true ->
  is_dist mu /\ is_dist nu /\ if claim then mu ⊑ nu else ~ mu ⊑ nu.
Proof.
  unfold check_order. rewrite !andb_true_iff. intros [[M%valid_is_dist N%valid_is_dist] C].
  do 2 (split; auto). destruct claim, proof; try easy; eauto using coupling_sound, open_sound.
Qed.
