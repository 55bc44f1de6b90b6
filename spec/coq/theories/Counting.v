(** Expected sums over the outputs of a walk, in the limit and in each approximant.

    All are read off one signed measure on histories. An output counts as its state makes it, which
    is without the older packets. A step from which [x] outputs will follow makes up for what its
    state forgets: it counts its history [x] times, and its state [-x] times. *)

From Coq Require Import NArith Lia.
From ProbNetKAT Require Export Visits Course.

(** * The weights that a memory can follow *)

Definition by_head_only (w : history -> Q) : Prop := forall h, w h == w (fst h, []).

(** What the memory forgets adds the same to every history that grows from it. *)
Definition shifts (m : memory) (w : history -> Q) : Prop :=
  forall older, exists d, forall k, w (extend older k) == w (extend (remembered m older) k) + d.

Definition countable (m : memory) (w : history -> Q) : Prop := by_head_only w \/ m <> HeadOnly /\
  shifts m w.

Lemma countable_shifts m w : countable m w -> shifts m w.
Proof.
  intros [H|[]]; auto. exists 0. intros k.
  rewrite (H (extend older k)), (H (extend (remembered m older) k)). simpl. ring.
Qed.

Lemma countable_ext m w v : (forall h, v h == w h) -> countable m w -> countable m v.
Proof.
  intros E [H|[M S]]; [left; intros h; rewrite !E; apply H|]. right. split; auto. intros older.
  destruct (S older) as [d D]. exists d. intros k. now rewrite !E.
Qed.

Lemma head_countable m (u : packet -> Q) : countable m (fun h => u (fst h)).
Proof. now left. Qed.

(** The pairs (older, newer) of adjacent packets in a list, latest first. *)
Definition adjacent (packets : list packet) : list (packet * packet) := combine (tl packets) packets.
Definition hops_of (h : history) : dist (packet * packet) := each (adjacent (fst h :: snd h)).

(** The sum of [v] over the adjacent packets of a history. *)
Definition along (v : packet * packet -> Q) (h : history) : Q := expect (hops_of h) v.

Lemma along_countable m v : m <> HeadOnly -> countable m (along v).
Proof.
  intros M. right. split; auto. intros [|last rest]; [exists 0; intros; destruct m; simpl; ring|].
  assert (Cut : forall rest k, along v (extend (last :: rest) k) ==
    along v (extend [last] k) + along v (last, rest)).
  { intros r [pk l]. unfold along, hops_of, extend, adjacent. cbn [fst snd tl]. revert pk.
    induction l as [|q l IH]; intros pk; [simpl; ring|]. specialize (IH q). simpl in *. lra. }
  assert (exists kept, remembered m (last :: rest) = last :: kept) as [kept ->]
    by (destruct m; simpl; [easy | | destruct (Nat.even _)]; eauto).
  exists (along v (last, rest) - along v (last, kept)). intros k. rewrite (Cut rest), (Cut kept).
  ring.
Qed.

Section Counting.
  Variable c : course.

  (** How much an output with this head counts. *)
  Variable unit : packet -> Q.

  Notation state_of := (state_of c).
  Notation steps_from := (steps_from c).
  Notation exits_from := (exits_from c).
  Notation is_listed := (is_listed c).
  Notation is_transient := (is_transient c).

  Definition counted (nu : dist history) : dist history := spread nu (fun h => [(h, unit (fst h))]).

  Definition forgotten (later : history -> Q) (nu : dist history) : dist history :=
    spread nu (fun h => let s := state_of h in let x := later s in [(h, x); (s, - x)]).

  (** * An approximant, round by round *)

  Definition entry_at (t : search_tree history Q) (s : history) : Q :=
    match look_up t s with Some x => x | None => 0 end.

  (** The outputs from each state within n stages, n - 1 stages, ..., 1 stage. *)
  Fixpoint outputs_within (n : nat) : list (search_tree history Q) :=
    match n with
    | O => []
    | S n =>
        let sooner := outputs_within n in
        map_tree (fun e => Qred (weigh (by_exit e) (fun h => unit (fst h)) +
                                 weigh (by_body e) (fun h => entry_at (hd Tip sooner) (state_of h))))
                 (course_table c) :: sooner
    end.

  Fixpoint rounds (within : list (search_tree history Q)) (nu : dist history) : dist history :=
    match within with
    | [] => []
    | t :: sooner =>
        let here := compact (relabel state_of nu) in
        forgotten (entry_at t) nu ++ counted (spread here exits_from) ++
          rounds sooner (spread here steps_from)
    end.

  (** * The limit, from the claimed visits and outputs *)

  Definition transients : list history := filter is_transient (course_keys c).

  Definition occupation : dist history :=
    map (fun s => (s, read_off c (fun e => match stage_visits (as_listed e) with Some y => y |
      None => 0 end) 0 s))
        transients.

  Definition later (s : history) : Q :=
    if is_transient s then read_off c (fun e => stage_outputs (as_listed e)) 0 s else 0.

  (** The part of [nu] that lands in the transient states. *)
  Definition entering (nu : dist history) : dist history :=
    filter (fun e => is_transient (fst e)) (relabel state_of nu).
  Definition moves_from (s : history) : dist history := entering (steps_from s).

  Definition check_occupation : bool :=
    forallb (can_leave moves_from (rank_at c)) transients &&
    same_measure (entering (course_start c) ++ spread occupation moves_from) occupation.

  Definition check_later : bool :=
    forallb (fun s => Qeq_bool (later s)
      (weigh (exits_from s) (fun h => unit (fst h)) + weigh (moves_from s) later))
            transients.

  (** What the exit makes of the traps. *)
  Definition trapped : list history :=
    flat_map (fun s => if is_transient s then [] else support (exits_from s)) (course_keys c).

  Definition departures : dist history := spread occupation exits_from.

  Definition in_the_limit : dist history :=
    counted departures ++ forgotten later (course_start c ++ spread occupation steps_from).

  (** * The rule *)

  Definition needs_later : bool := match course_memory c with HeadOnly => false | _ => true end.

  Definition check_limit : bool := check_occupation && is_empty trapped &&
    (negb needs_later || check_later).

  Definition outputs_at (depth : option nat) : dist history :=
    compact match depth with Some n => rounds (outputs_within (S n)) (course_start c) |
      None => in_the_limit end.

  (** * Soundness *)

  Context {p : program} {input : dist set}.
  Hypothesis right : describes c p input.

  Let count := course_gain c (fun h => unit (fst h)).

  Lemma count_at n s : is_listed s = true ->
    count (S n) s == expect (exits_from s) (fun h => unit (fst h)) + expect (steps_from s)
      (fun h => count n (state_of h)).
  Proof.
    intros L. unfold count. now rewrite (gain_at c right), (expect_ext _ _ _ (gain_by_head c unit n)).
  Qed.

  Lemma outputs_within_count n : forall s, is_listed s = true ->
    entry_at (hd Tip (outputs_within n)) s == count n s.
  Proof.
    induction n as [|n IH]; intros s L; [easy|]. rewrite count_at by easy.
    rewrite <- (expect_ext_on (steps_from s)
      (fun h => entry_at (hd Tip (outputs_within n)) (state_of h)))
      by (intros h I; now apply IH, (closed_at c right s)).
    cbn [outputs_within hd]. unfold entry_at at 1. rewrite look_up_map.
    unfold Course.exits_from, Course.steps_from, read_off. destruct (look_up _ s); [|easy].
    cbn [option_map]. now rewrite Qred_correct, !weigh_expect.
  Qed.

  Lemma in_transients s : In s transients <-> is_transient s = true.
  Proof.
    unfold transients. rewrite filter_In. split; [easy|]. intros T. split; auto.
    now apply (describes_states c _ _ right), transient_is_listed.
  Qed.

  Lemma entering_inside nu : incl (support (entering nu)) transients.
  Proof. now intros s (e & <- & [_ T%in_transients]%filter_In)%in_map_iff. Qed.

  Lemma expect_entering nu g :
    (forall h, In h (support nu) -> is_transient (state_of h) = false -> g (state_of h) == 0) ->
    expect nu (fun h => g (state_of h)) == expect (entering nu) g.
  Proof.
    unfold entering. induction nu as [|[h r] nu IH]; intros Z; [easy|].
    cbn [relabel map filter fst expect]. rewrite IH by (simpl in Z; auto).
    destruct (is_transient _) eqn:T; [easy|]. rewrite Z by (simpl; auto). unfold relabel. ring.
  Qed.

  Section Weight.
    Variable w : history -> Q.
    Hypothesis w_shifts : shifts (course_memory c) w.

    Let value := course_gain c (fun h => unit (fst h) * w h).
    Let lost h := w h - w (state_of h).

    Lemma value_splits n h : value n h == value n (state_of h) + lost h * count n (state_of h).
    Proof.
      destruct h as [head older], (w_shifts older) as [d D].
      assert (lost (head, older) == d) as ->
        by (generalize (D (head, [])); unfold lost, Course.state_of, extend; simpl; lra).
      unfold value, count, course_gain, course_yield, Course.state_of. cbn [fst snd].
      do 2 fold (gain (course_body c) (course_exit c) (fun h => unit (fst h) * w h)).
      fold (gain (course_body c) (course_exit c) (fun h => unit (fst h))).
      rewrite (gain_extend _ _ _ n head older), !(gain_extend _ _ _ n head (remembered _ _)).
      apply gain_linear. intros k. rewrite D. simpl. ring.
    Qed.

    Lemma expect_counted nu : expect (counted nu) w == expect nu (fun h => unit (fst h) * w h).
    Proof. unfold counted. rewrite expect_spread. apply expect_ext. intros h. simpl. ring. Qed.

    Lemma expect_forgotten x nu :
      expect (forgotten x nu) w == expect nu (fun h => lost h * x (state_of h)).
    Proof.
      unfold forgotten, lost. rewrite expect_spread. apply expect_ext. intros h. simpl. ring.
    Qed.

    (** All the mass of [nu] is on histories whose state is listed. *)
    Definition on_course (nu : dist history) : Prop :=
      forall f g, (forall h, is_listed (state_of h) = true -> f h == g h) ->
        expect nu f == expect nu g.

    Lemma rounds_value n : forall nu, on_course nu -> expect (rounds (outputs_within n) nu) w ==
      expect nu (value n).
    Proof.
      induction n as [|n IH]; intros nu On; [symmetry; now apply expect_zero|].
      change (outputs_within (S n)) with (hd Tip (outputs_within (S n)) :: outputs_within n).
      cbn [rounds]. rewrite !expect_app, expect_forgotten, expect_counted, IH.
      - rewrite !expect_spread, !(compact_same _ _), !expect_relabel, <- !expect_plus. apply On.
        intros h L.
        rewrite outputs_within_count, value_splits by easy. unfold value at 2.
        rewrite (gain_at c right) by easy. unfold value. ring.
      - intros f g E. rewrite !expect_spread, !(compact_same _ _), !expect_relabel. apply On.
        intros h L. apply expect_ext_on. intros k I. now apply E, (closed_at c right _ k L).
    Qed.

    Hypothesis traps_quiet : forall h, In h trapped -> unit (fst h) == 0.

    Lemma trap_value n : forall s, is_listed s = true -> is_transient s = false -> count n s == 0 /\
      value n s == 0.
    Proof.
      induction n as [|n IH]; intros s L T; [easy|].
      assert (Quiet : forall h, In h (support (exits_from s)) -> unit (fst h) == 0).
      { intros h I. apply traps_quiet, in_flat_map. exists s. rewrite T. split; auto.
        now apply (describes_states c _ _ right). }
      assert (Next : forall h, In h (support (steps_from s)) -> count n (state_of h) == 0 /\
        value n (state_of h) == 0).
      { intros h [? ?]%(closed_at c right s); auto. }
      unfold value at 1. rewrite count_at, (gain_at c right), !expect_zero; try easy; intros h I.
      - fold value. rewrite value_splits. destruct (Next h I) as [-> ->]. ring.
      - rewrite (Quiet h I). ring.
      - now apply Next.
    Qed.

    Hypothesis occupation_right : check_occupation = true.

    Lemma ranked s : In s transients -> can_leave moves_from (rank_at c) s = true.
    Proof. revert s. apply forallb_forall. now apply andb_prop in occupation_right. Qed.

    Lemma count_tends s : check_later = true -> is_listed s = true ->
      tends (fun n => count n s) (later s).
    Proof.
      intros Later L. destruct (is_transient s) eqn:T.
      2: { unfold later. rewrite T. apply (attains_ext None _ _ _ _ (attains_const None 0)); [|easy].
           intros n. now apply trap_value. }
      apply (backward_solution transients moves_from (rank_at c)
        (fun s t _ => entering_inside _ t) ranked
               (fun s => expect (exits_from s) (fun h => unit (fst h))));
                 [| |now apply in_transients].
      - intros n t I%in_transients%transient_is_listed. rewrite count_at, expect_entering; try easy.
        intros h J. now apply trap_value, (closed_at c right t).
      - intros t E%(proj1 (forallb_forall _ _) Later)%Qeq_bool_iff. now rewrite !weigh_expect in E.
    Qed.

    Lemma value_tends : by_head_only w \/ check_later = true ->
      tends (fun n => expect (course_start c) (value n)) (expect in_the_limit w).
    Proof.
      intros Later. set (carried x nu := expect nu (fun h => lost h * x (state_of h))).
      set (known (nu : dist history) := forall h, In h (support nu) -> is_listed (state_of h) = true).
      assert (Steps : forall s, In s transients -> is_listed s = true /\ known (steps_from s)).
      { intros s L%in_transients%transient_is_listed. split; auto. intros h I.
        now apply (closed_at c right s). }
      assert (Enter : forall n nu, known nu ->
        expect nu (value n) == expect (entering nu) (value n) + carried (count n) nu).
      { intros n nu K. rewrite (expect_ext _ _ _ (value_splits n)), expect_plus, expect_entering;
          [easy|].
        intros h I. now apply trap_value, K. }
      assert (Carried : forall nu, known nu ->
        tends (fun n => carried (count n) nu) (carried later nu)).
      { intros nu K. apply (attains_expect None nu (fun n h => lost h * count n (state_of h))).
        intros h I%K. destruct Later as [Flat|Later]; [|now apply attains_times, count_tends].
        assert (lost h == 0) as Z by (unfold lost; rewrite (Flat h), (Flat (state_of h)); simpl;
          ring).
        apply (attains_ext None _ _ _ _ (attains_const None 0)); intros; rewrite Z; ring. }
      eapply (attains_ext None);
        [apply attains_plus | intros n; exact (Enter n _ (start_is_listed c right)) |].
      - apply (forward_solution transients moves_from (rank_at c)
          (fun s t _ => entering_inside _ t) ranked
                 (fun n s => expect (exits_from s) (fun h => unit (fst h) * w h) + carried (count n)
                   (steps_from s)) value
                 (fun s => expect (exits_from s) (fun h => unit (fst h) * w h) + carried later
                   (steps_from s)) _ occupation).
        + intros n s [L K]%Steps. unfold value at 1. rewrite (gain_at c right) by easy. fold value.
          rewrite Enter by easy. unfold moves_from. ring.
        + intros s [_ K]%Steps. apply (attains_plus None); [apply attains_const | now apply Carried].
        + unfold occupation, support. now rewrite map_map, map_id.
        + apply same_measure_sound. now apply andb_prop in occupation_right.
      - exact (Carried _ (start_is_listed c right)).
      - unfold in_the_limit, departures, carried.
        rewrite expect_app, expect_counted, expect_forgotten, expect_app, !expect_spread,
          expect_plus. ring.
    Qed.

    Lemma limit_tends : by_head_only w \/ check_later = true ->
      tends (fun n => expect (input >>= eval n p) (sum_over (fun h => unit (fst h) * w h)))
        (expect in_the_limit w).
    Proof.
      intros T%value_tends%tends_next. apply (attains_ext None _ _ _ _ T); [|easy].
      intros n. now apply (describes_program c _ _ right).
    Qed.
  End Weight.

  (** The rule. *)
  Lemma outputs_at_sound depth w : (depth = None -> check_limit = true) ->
    countable (course_memory c) w ->
    attains depth (fun n => expect (input >>= eval n p) (sum_over (fun h => unit (fst h) * w h)))
            (expect (outputs_at depth) w).
  Proof.
    intros Limit W. pose proof (countable_shifts _ _ W) as S.
    eapply attains_ext; [|reflexivity | apply compact_same]. destruct depth as [n|]; cbn [attains].
    - rewrite rounds_value, (describes_program c _ _ right); try easy.
      intros f g E. apply expect_ext_on. auto using (start_is_listed c right).
    - destruct (andb_prop _ _ (Limit eq_refl)) as [[Visits Quiet]%andb_prop Later].
      apply limit_tends; auto.
      + now destruct trapped.
      + destruct W as [|[M _]]; auto. right. unfold needs_later in Later.
        now destruct (course_memory c).
  Qed.

  (** Heads need neither the claimed outputs, nor that traps are quiet where nothing is counted. *)
  Lemma departures_sound : check_occupation = true -> (forall h, In h trapped -> unit (fst h) == 0) ->
    tends (fun n => expect (input >>= eval n p) (sum_over (fun h => unit (fst h))))
          (expect departures (fun h => unit (fst h))).
  Proof.
    intros Visits Quiet.
    pose proof (countable_shifts _ _ (head_countable (course_memory c) (fun _ => 1))) as S.
    eapply (attains_ext None); [apply (limit_tends _ S Quiet Visits); now left | |].
    - intros n. do 2 (apply expect_ext; intros ?). ring.
    - unfold in_the_limit. rewrite expect_app, expect_counted, expect_forgotten,
        (expect_zero (_ ++ _)) by (intros; ring).
      rewrite Qplus_0_r. apply expect_ext. intros. ring.
  Qed.
End Counting.
