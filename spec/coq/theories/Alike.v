(** Programs with the same limit, and the few laws by which a program is taken apart. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Lifting.

(** * A possible output is one with a positive probability *)

Lemma positive_outcome {A} (mu : dist A) f : nonnegative mu -> 0 < expect mu f ->
  exists a, In a (support mu) /\ 0 < f a.
Proof.
  induction 1 as [|[a r] mu R _ IH]; simpl in *; [easy|]. intros P.
  destruct (Qlt_le_dec 0 (f a)); [eauto|]. destruct IH as (b & I & B); [nra | eauto].
Qed.

Lemma term_below_expect {A} (mu : dist A) f a r : nonnegative mu -> (forall b, 0 <= f b) ->
  In (a, r) mu ->
  r * f a <= expect mu f.
Proof.
  intros N F. induction N as [|[b s] mu S N IH]; [easy|]. simpl in *. intros [[= -> ->]|I%IH].
  - generalize (expect_le_on mu (fun _ => 0) f N (fun b _ => F b)). rewrite expect_total. lra.
  - specialize (F b). nra.
Qed.

Lemma prob_nonnegative {A} (mu : dist A) U : is_dist mu -> 0 <= prob mu U.
Proof.
  intros D. rewrite <- (expect_const mu 0 D). apply expect_le; auto. intros. apply indicator_bounds.
Qed.

Lemma mem_up_closed (z : history) : up_closed (mem z).
Proof. intros a b I. apply I. Qed.

Lemma can_iff_positive p h z : can p h z <-> exists n, 0 < prob (eval n p ⟨h⟩) (mem z).
Proof.
  unfold prob. setoid_rewrite eval_draws. split.
  - intros (w & [n H]%takes_drawn & F). destruct (H n (le_n n)) as (ws & r & I & R & W). exists n.
    apply (Qlt_le_trans _ r _ R), (weight_below_prob _ (fun ws => mem z (along ws ⟨h⟩)) ws); auto.
    + apply draws_is_dist.
    + apply mem_along_single. eauto.
  - intros (n & (ws & I & P)%positive_outcome); [|apply draws_is_dist].
    destruct (mem z _) eqn:M; [|easy].
    apply mem_along_single in M as (w & W & F). exists w. eauto using draws_takes.
Qed.

(** * The same approximants, or the same limit *)

Definition equivalent (p q : program) : Prop := forall n a, eval n p a ≡ eval n q a.

(** Each approximant of [p] lies below one of [q]. *)
Definition overtaken (p q : program) : Prop := forall m, exists n, refines (eval m p) (eval n q).
Definition alike (p q : program) : Prop := overtaken p q /\ overtaken q p.

#[export] Instance equivalent_equivalence : Equivalence equivalent.
Proof. split; [easy | now intros p q E n a | intros p q r E F n a; now rewrite (E n a)]. Qed.

#[export] Instance seq_equivalent : Proper (equivalent ==> equivalent ==> equivalent) Seq.
Proof. intros p p' P q q' R n a. apply bind_same; auto. Qed.

#[export] Instance par_equivalent : Proper (equivalent ==> equivalent ==> equivalent) Par.
Proof. intros p p' P q q' R n a. apply bind_same; auto. intros b. now apply bind_same. Qed.

Lemma refines_trans P R T : refines P R -> refines R T -> refines P T.
Proof. intros A B a f F. eapply Qle_trans; [apply A | apply B]; easy. Qed.

Lemma equivalent_alike p q : equivalent p q -> alike p q.
Proof. intros E. split; intros m; exists m; intros a f _; rewrite (E m a f); lra. Qed.

Lemma alike_trans p q r : alike p q -> alike q r -> alike p r.
Proof.
  assert (T : forall p q r, overtaken p q -> overtaken q r -> overtaken p r).
  { intros x y z A B m. destruct (A m) as [k K], (B k) as [n N]. eauto using refines_trans. }
  intros [] []. split; eauto.
Qed.

Lemma alike_seq p q r : alike p q -> alike (Seq p r) (Seq q r).
Proof.
  assert (S : forall p q, overtaken p q -> overtaken (Seq p r) (Seq q r)).
  { intros x y A m. destruct (A m) as [n N]. exists (m + n)%nat. apply refines_seq; auto with lawful.
    - eapply refines_trans, refines_eval; [apply N | lia].
    - apply refines_eval. lia. }
  intros []. split; auto.
Qed.

Lemma overtaken_can p q h z : overtaken p q -> can p h z -> can q h z.
Proof.
  rewrite !can_iff_positive. intros O [m M]. destruct (O m) as [n N]. exists n.
  eapply Qlt_le_trans; [apply M | apply N, indicator_monotone, mem_up_closed].
Qed.

Lemma alike_can p q h z : alike p q -> can p h z <-> can q h z.
Proof. intros []. split; now apply overtaken_can. Qed.

(** * Laws *)

Notation skip := (Filter Skip).

Definition par_all (ps : list program) : program := fold_right Par (Filter Drop) ps.
Definition seq_all (ps : list program) : program := fold_right Seq skip ps.

(** [p] is the choice between the programs of [branches], with their positive weights. *)
Definition blends {A} (p : program) (part : A -> program) (branches : dist A) : Prop :=
  Forall (fun e => 0 < snd e) branches /\
  forall n a f, expect (eval n p a) f == expect branches (fun e => expect (eval n (part e) a) f).

Lemma positive_nonnegative {A} (mu : dist A) : Forall (fun e => 0 < snd e) mu -> nonnegative mu.
Proof. apply Forall_impl. intros. lra. Qed.

Lemma skip_seq p : equivalent (Seq skip p) p.
Proof. intros n a. apply bind_ret_left. Qed.

Lemma seq_skip p : equivalent (Seq p skip) p.
Proof. intros n a. apply bind_ret_right. Qed.

Lemma seq_assoc p q r : equivalent (Seq (Seq p q) r) (Seq p (Seq q r)).
Proof. intros n a. apply bind_assoc. Qed.

Lemma par_drop p : equivalent (Par p (Filter Drop)) p.
Proof.
  intros n a f. cbn [eval eval_predicate]. unfold par. rewrite expect_unite. apply expect_ext.
  intros b.
  rewrite expect_ret. now replace (b ∪ ∅) with b by sets.
Qed.

Lemma unroll_unfolds p k : equivalent (Unroll p (S k)) (par_all [skip; Seq p (Unroll p k)]).
Proof. cbn [par_all fold_right]. now rewrite par_drop. Qed.

Lemma star_unfolds p : alike (Star p) (par_all [skip; Seq p (Star p)]).
Proof.
  apply (alike_trans _ (Par skip (Seq p (Star p)))).
  - split; intros m; [exists m | exists (S m)].
    + apply (refines_unroll _ _ (lawful_eval m p) (lawful_eval m p) (refines_refl _) m (S m)). lia.
    + apply (refines_unroll _ _ (lawful_eval m p) (lawful_eval (S m) p)) with (m :=
        S m); auto using refines_eval.
  - apply equivalent_alike. cbn [par_all fold_right]. now rewrite par_drop.
Qed.

(** * Their possible outputs *)

Lemma can_skip h z : can skip h z <-> z = h.
Proof. split; [now intros (w & -> & [= <-]) | intros ->; now exists [Pass Skip]]. Qed.

Lemma can_seq p q h z : can (Seq p q) h z <-> exists y, can p h y /\ can q y z.
Proof.
  split.
  - intros (w & (u & v & -> & U & V) & (y & F & G)%follow_app_iff). unfold can. eauto 7.
  - intros (y & (u & U & F) & v & V & G). exists (u ++ v). rewrite follow_app_iff. simpl. eauto 8.
Qed.

Lemma can_par_all ps h z : can (par_all ps) h z <-> exists p, In p ps /\ can p h z.
Proof.
  induction ps as [|p ps IH]; split.
  - now intros (w & -> & F).
  - now intros (p & [] & _).
  - intros (w & [T|T] & F); [exists p; split; [now left | now exists w]|].
    destruct (proj1 IH) as (q & I & C); [now exists w|]. exists q. simpl. auto.
  - intros (q & [<-|I] & C); [|destruct (proj2 IH) as (w & T & F); [eauto|]; clear C];
      try destruct C as (w & T & F); exists w; simpl; auto.
Qed.

Lemma can_blend {A} p (part : A -> program) branches h z : blends p part branches ->
  can p h z <-> exists e, In e (support branches) /\ can (part e) h z.
Proof.
  intros [Positive B]. pose proof (positive_nonnegative _ Positive) as N.
  setoid_rewrite can_iff_positive.
  unfold prob at 1. setoid_rewrite B. split.
  - intros (n & (e & I & P)%positive_outcome); eauto.
  - intros (e & ([x r] & <- & I)%in_map_iff & n & P). exists n. rewrite Forall_forall in Positive.
    eapply Qlt_le_trans, (term_below_expect _ _ x r N), I.
    + apply Qmult_lt_0_compat; [apply (Positive _ I) | apply P].
    + intros b. apply (prob_nonnegative _ (mem z)), lawful_eval.
Qed.

Lemma can_extend p older h z : can p (with_older older h) z <-> exists y, z = with_older older y /\
  can p h y.
Proof.
  unfold can. setoid_rewrite follow_extend. split.
  - intros (w & T & F). destruct (follow w h) eqn:Y; inversion F. eauto.
  - intros (y & -> & w & T & F). exists w. now rewrite F.
Qed.
