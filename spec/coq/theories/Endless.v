(** A walk whose expected number of outputs is infinite.

    Falling positive ranks lead from the start to a trap, and from every trap to one with an output
    that counts. No trap drops the packet, so it passes that one again and again. *)

From Coq Require Import NArith Lia.
From ProbNetKAT Require Export Counting.

Definition may {A} (mu : dist A) (event : A -> bool) : bool :=
  existsb (fun e => exceeds 0 (snd e) && event (fst e)) mu.

Lemma may_bound {A} (mu : dist A) event : nonnegative mu -> may mu event = true ->
  exists a r, In a (support mu) /\ event a = true /\ 0 < r /\
    forall f, (forall b, 0 <= f b) -> r * f a <= expect mu f.
Proof.
  intros N ([a r] & I & [R%exceeds_iff Ev]%andb_prop)%existsb_exists. exists a, r.
  repeat split; auto; [apply (in_map fst _ _ I)|]. intros f F.
  apply in_split in I as (l & m & ->). apply Forall_app in N as [Nl Nm%Forall_inv_tail].
  rewrite expect_app. cbn [expect].
  generalize (expect_nonnegative l f Nl (fun b _ => F b))
    (expect_nonnegative m f Nm (fun b _ => F b)). lra.
Qed.

Lemma least_positive {A} (f : A -> Q) l : exists δ, 0 < δ /\ forall a, In a l -> 0 < f a -> δ <= f a.
Proof.
  induction l as [|a l (δ & D & Least)]; [now exists 1|].
  destruct (Qlt_le_dec 0 (f a)), (Qlt_le_dec (f a) δ); [exists (f a) | exists δ..];
    (split; [easy|]); intros b [<-|I] P; try generalize (Least b I P); lra.
Qed.

Lemma diverges_above x y r : 0 < r -> diverges x -> (forall n, r * x n <= y n) -> diverges y.
Proof.
  intros R D Above bound. apply (eventually_weaken _ _ (D (bound / r))). intros n Large.
  assert (bound / r * r == bound) by (field; lra). specialize (Above n). nra.
Qed.

Section Endless.
  Variables (c : course) (unit : packet -> Q).

  Definition descends_from_state (s : history) : bool :=
    may (steps_from c s) (fun h => let r := rank_at c (state_of c h) in N.ltb 0 r &&
    N.ltb r (rank_at c s)).

  Definition leads_on (s : history) : bool :=
    if is_transient c s then N.eqb (rank_at c s) 0 || descends_from_state s
    else Qeq_bool (weigh (steps_from c s) (fun _ => 1)) 1 &&
         (descends_from_state s || may (exits_from c s) (fun h => exceeds 0 (unit (fst h)))).

  Definition check_endless : bool :=
    may (course_start c) (fun h => N.ltb 0 (rank_at c (state_of c h))) &&
    forallb leads_on (course_keys c).

  Context {p : program} {input : dist set}.
  Hypothesis right : describes c p input.
  Hypothesis unit_nonnegative : forall pk, 0 <= unit pk.
  Hypothesis endless : check_endless = true.

  Let V := course_gain c (fun h => unit (fst h)).
  Let trap s := is_listed c s = true /\ is_transient c s = false.
  Let now s := expect (exits_from c s) (fun h => unit (fst h)).

  Lemma count_grows m n s : (m <= n)%nat -> V m s <= V n s.
  Proof. induction 1 as [|n _ IH]; [lra|]. eapply Qle_trans; [apply IH | now apply gain_grows]. Qed.

  Lemma count_nonnegative n s : 0 <= V n s.
  Proof. apply (count_grows O). lia. Qed.

  Lemma endless_at s : is_listed c s = true ->
    leads_on s = true /\ nonnegative (steps_from c s) /\ nonnegative (exits_from c s) /\ 0 <= now s /\
    forall n, V (S n) s == now s + expect (steps_from c s) (fun h => V n (state_of c h)).
  Proof.
    intros L. destruct (describes_states c _ _ right s L) as (I & [B _] & [X _]).
    destruct (andb_prop _ _ endless) as [_ On]. rewrite forallb_forall in On.
    repeat split; auto; [now apply expect_nonnegative|]. intros n.
    now apply (gain_by_head_at c right unit).
  Qed.

  Lemma descent s : is_listed c s = true -> descends_from_state s = true ->
    exists t r, is_listed c t = true /\ (trap s -> trap t) /\ (0 < rank_at c t < rank_at c s)%N /\
    0 < r /\
      forall n, r * V n t <= V (S n) s.
  Proof.
    intros L D. destruct (endless_at s L) as (_ & B & _ & Now & Step).
    apply may_bound in D as (h & r & I & [Pos%N.ltb_lt Less%N.ltb_lt]%andb_prop & R & Bound); auto.
    destruct (closed_at c right s h L I) as [Next Stays]. exists (state_of c h), r.
    repeat apply conj; auto; [unfold trap; tauto|]. intros n. rewrite Step.
    generalize (Bound (fun h => V n (state_of c h)) (fun b => count_nonnegative n _)). lra.
  Qed.

  Lemma trap_gives k : forall s, trap s -> (N.to_nat (rank_at c s) < k)%nat -> 0 < V k s.
  Proof.
    induction k as [|k IH]; intros s T Rank; [easy|].
    destruct (endless_at s (proj1 T)) as (On & B & X & _ & Step).
    unfold leads_on in On. rewrite (proj2 T) in On. apply andb_prop in On as [_ [D|Out]%orb_prop].
    - apply descent in D as (t & r & _ & Next & Less & R & Bound); [|apply T].
      generalize (IH t (Next T) ltac:(lia)) (Bound k). nra.
    - apply may_bound in Out as (h & r & _ & U%exceeds_iff & R & Bound); auto. rewrite Step.
      generalize (Bound (fun h => unit (fst h)) (fun b => unit_nonnegative _))
        (expect_nonnegative _ (fun h => V k (state_of c h)) B (fun b _ => count_nonnegative k _)).
      unfold now. nra.
  Qed.

  (** What every trap earns in n steps, it earns again after any j steps. *)
  Lemma trap_earns_again b n : (forall t, trap t -> b <= V n t) -> forall j s, trap s ->
    V j s + b <= V (j + n) s.
  Proof.
    intros Earns. induction j as [|j IH]; intros s T;
      [generalize (Earns s T); change (V O s) with 0; simpl; lra|].
    destruct (endless_at s (proj1 T)) as (On & B & _ & _ & Step). unfold leads_on in On.
    rewrite (proj2 T) in On. apply andb_prop in On as [Keeps%Qeq_bool_iff _].
    rewrite weigh_expect in Keeps. cbn [Nat.add]. rewrite !Step.
    enough (expect (steps_from c s) (fun h => V j (state_of c h) + b) <=
            expect (steps_from c s) (fun h => V (j + n) (state_of c h))) as Le.
    { rewrite expect_plus, (expect_const _ b) in Le by easy. lra. }
    apply expect_le_on; auto. intros h [L Stays]%(closed_at c right s); [|apply T]. apply IH.
    split; auto. apply Stays, T.
  Qed.

  Lemma trap_diverges s : trap s -> diverges (fun n => V n s).
  Proof.
    destruct (eventually_all (course_keys c) (fun t n => trap t -> 0 < V n t)) as [k Gives].
    { intros t _. exists (S (N.to_nat (rank_at c t))). intros n L T. now apply trap_gives. }
    destruct (least_positive (V k) (course_keys c)) as (δ & D & Least).
    assert (Rounds : forall m t, trap t -> of_nat m * δ <= V (m * k) t).
    { induction m as [|m IH]; intros t T; [change (0 * δ <= 0); lra|].
      destruct (describes_states c _ _ right t (proj1 T)) as [I _]. rewrite of_nat_succ.
      generalize (trap_earns_again _ _ IH k t T) (Least t I (Gives k (le_n k) t I T)).
      cbn [Nat.mul]. lra. }
    intros T bound. destruct (archimedean bound δ D) as [m Large]. exists (m * k)%nat.
    intros n L. generalize (Large m (le_n m)) (Rounds m s T) (count_grows _ _ s L). lra.
  Qed.

  Lemma ranked_diverges k : forall s, is_listed c s = true -> (0 < N.to_nat (rank_at c s) < k)%nat ->
    diverges (fun n => V n s).
  Proof.
    induction k as [|k IH]; intros s L Rank; [lia|]. destruct (endless_at s L) as [On _].
    unfold leads_on in On.
    destruct (is_transient c s) eqn:T; [|now apply trap_diverges].
    apply orb_prop in On as [Z%N.eqb_eq|D]; [lia|].
    apply descent in D as (t & r & Next & _ & Less & R & Bound); auto. intros bound.
    apply eventually_next, (diverges_above (fun n => V n t) _ r R); auto. apply IH; auto. lia.
  Qed.

  Lemma endless_sound w : nonnegative input -> (forall h, unit (fst h) <= w h) ->
    diverges (fun n => expect (input >>= eval n p) (sum_over w)).
  Proof.
    intros N W. destruct (andb_prop _ _ endless) as [Start _].
    apply may_bound in Start as (h & r & I & Pos%N.ltb_lt & R & Bound); [|apply right].
    apply (diverges_above (fun n => V n (state_of c h)) _ r R).
    - apply (ranked_diverges (S (N.to_nat (rank_at c (state_of c h)))));
        [now apply (start_is_listed c right) | lia].
    - intros n. apply Qle_trans with (expect (input >>= eval n p) (sum_over (fun h => unit (fst h)))).
      + rewrite (describes_program c _ _ right) by easy.
        eapply Qle_trans, (Bound (V (S n)) (count_nonnegative _)).
        unfold V at 2. rewrite gain_by_head.
        generalize (count_grows n (S n) (state_of c h) ltac:(lia)). unfold V. nra.
      + rewrite !expect_bind. apply expect_le_on; auto. intros a _.
        apply expect_le; [apply lawful_eval|].
        intros b. apply expect_le_on; auto using each_nonnegative.
  Qed.
End Endless.
