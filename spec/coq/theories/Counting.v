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
        map_tree (fun _ e => Qred (weigh (by_exit e) (fun h => unit (fst h)) +
                                   weigh (by_body e) (fun h => entry_at (hd Tip sooner)
                                     (state_of h))))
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

  Definition visits_to (e : examined) : Q :=
    match stage_visits (as_listed e) with Some y => y | None => 0 end.

  Definition occupation : dist history := map (fun s => (s, read_off c visits_to 0 s)) transients.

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

  Definition check_limit : bool :=
    check_occupation && is_empty trapped && (negb needs_later || check_later).

  Definition outputs_at (depth : option nat) : dist history :=
    compact match depth with
            | Some n => rounds (outputs_within (S n)) (course_start c)
            | None => in_the_limit
            end.

  (** * What it computes

      The outputs of n stages from a state, and the sum of [w] over them, by their recurrences. *)

  Fixpoint stages_count (n : nat) (s : history) : Q :=
    match n with
    | O => 0
    | S n => expect (exits_from s) (fun h => unit (fst h)) +
             expect (steps_from s) (fun h => stages_count n (state_of h))
    end.

  Variable w : history -> Q.

  Definition lost (h : history) : Q := w h - w (state_of h).

  Fixpoint stages_sum (n : nat) (s : history) : Q :=
    match n with
    | O => 0
    | S n => expect (exits_from s) (fun h => unit (fst h) * w h) +
             expect (steps_from s) (fun h => stages_sum n (state_of h) + lost h * stages_count n
               (state_of h))
    end.

  Definition sum_from (n : nat) (nu : dist history) : Q :=
    expect nu (fun h => stages_sum n (state_of h) + lost h * stages_count n (state_of h)).

  Hypothesis closed : is_closed_course c.

  Lemma expect_counted nu : expect (counted nu) w == expect nu (fun h => unit (fst h) * w h).
  Proof. unfold counted. rewrite expect_spread. apply expect_ext. intros h. simpl. ring. Qed.

  Lemma expect_forgotten x nu :
    expect (forgotten x nu) w == expect nu (fun h => lost h * x (state_of h)).
  Proof. unfold forgotten, lost. rewrite expect_spread. apply expect_ext. intros h. simpl. ring. Qed.

  (** ** Approximants *)

  Lemma outputs_within_count n s : entry_at (hd Tip (outputs_within n)) s == stages_count n s.
  Proof.
    revert s. induction n as [|n IH]; intros s; [easy|]. cbn [outputs_within hd stages_count].
    unfold entry_at at 1. rewrite look_up_map. unfold Course.exits_from, Course.steps_from, read_off.
    destruct (look_up _ s); [|easy]. cbn [option_map]. rewrite Qred_correct, !weigh_expect.
    now rewrite (expect_ext _ _ _ (fun h => IH (state_of h))).
  Qed.

  Lemma rounds_sum n : forall nu, expect (rounds (outputs_within n) nu) w == sum_from n nu.
  Proof.
    unfold sum_from. induction n as [|n IH]; intros nu;
      [symmetry; apply expect_zero; intros; simpl; ring|].
    change (outputs_within (S n)) with (hd Tip (outputs_within (S n)) :: outputs_within n).
    cbn [rounds]. rewrite !expect_app, expect_forgotten, expect_counted, IH.
    rewrite !expect_spread, !(compact_same _ _), !expect_relabel, <- !expect_plus.
    apply expect_ext. intros h. rewrite outputs_within_count. cbn [stages_sum]. ring.
  Qed.

  (** ** The limit *)

  Lemma in_transients s : In s transients <-> is_transient s = true.
  Proof.
    unfold transients. rewrite filter_In. split; [easy|]. intros T. split; auto.
    now apply closed, transient_is_listed.
  Qed.

  Lemma entering_inside nu : incl (support (entering nu)) transients.
  Proof. now intros s (e & <- & [_ T%in_transients]%filter_In)%in_map_iff. Qed.

  Definition on_course (nu : dist history) : Prop :=
    forall h, In h (support nu) -> is_listed (state_of h) = true.

  Lemma steps_on_course s : In s transients -> on_course (steps_from s).
  Proof. intros L%in_transients%transient_is_listed h I. now apply (closed_at c closed s). Qed.

  Lemma expect_entering nu g : on_course nu ->
    (forall s, is_listed s = true -> is_transient s = false -> g s == 0) ->
    expect nu (fun h => g (state_of h)) == expect (entering nu) g.
  Proof.
    unfold entering, on_course. intros On Z. induction nu as [|[h r] nu IH]; [easy|].
    cbn [relabel map filter fst expect]. simpl in On. rewrite IH by auto.
    destruct (is_transient _) eqn:T; [easy|]. rewrite Z by auto. unfold relabel. ring.
  Qed.

  Section Limit.
    Hypothesis traps_quiet : forall h, In h trapped -> unit (fst h) == 0.
    Hypothesis occupation_right : check_occupation = true.

    Lemma trap_sums n : forall s, is_listed s = true -> is_transient s = false ->
      stages_count n s == 0 /\ stages_sum n s == 0.
    Proof.
      induction n as [|n IH]; intros s L T; [easy|].
      assert (Quiet : forall h, In h (support (exits_from s)) -> unit (fst h) == 0).
      { intros h I. apply traps_quiet, in_flat_map. exists s. rewrite T. split; auto.
        now apply closed. }
      cbn [stages_count stages_sum]. rewrite !expect_zero; try easy; intros h I.
      2: rewrite (Quiet h I); ring.
      all: apply (closed_at c closed s h L) in I as [Next Stays];
        destruct (IH _ Next (Stays T)) as [Count Sum]; rewrite ?Count, ?Sum; ring.
    Qed.

    Let forward := forward_solution transients moves_from (rank_at c)
      (fun s t _ => entering_inside _ t).
    Let backward := backward_solution transients moves_from (rank_at c)
      (fun s t _ => entering_inside _ t).

    Lemma ranked s : In s transients -> can_leave moves_from (rank_at c) s = true.
    Proof. revert s. apply forallb_forall. now apply andb_prop in occupation_right. Qed.

    Lemma count_tends s : check_later = true -> is_listed s = true ->
      tends (fun n => stages_count n s) (later s).
    Proof.
      intros Later L. destruct (is_transient s) eqn:T.
      2: { unfold later. rewrite T. apply (attains_ext None _ _ _ _ (attains_const None 0)); [|easy].
           intros n. now apply trap_sums. }
      apply (backward ranked (fun s => expect (exits_from s) (fun h => unit (fst h))));
        [| |now apply in_transients].
      - intros n t I%steps_on_course. cbn [stages_count].
        now rewrite expect_entering by (easy || apply trap_sums).
      - intros t E%(proj1 (forallb_forall _ _) Later)%Qeq_bool_iff. now rewrite !weigh_expect in E.
    Qed.

    Let carried (x : history -> Q) (nu : dist history) :=
      expect nu (fun h => lost h * x (state_of h)).

    Lemma sum_entering n nu : on_course nu ->
      sum_from n nu == expect (entering nu) (stages_sum n) + carried (stages_count n) nu.
    Proof.
      intros On. unfold sum_from.
      now rewrite expect_plus, expect_entering by (easy || apply trap_sums).
    Qed.

    Hypothesis later_right : by_head_only w \/ check_later = true.

    Lemma carried_tends nu :
      on_course nu -> tends (fun n => carried (stages_count n) nu) (carried later nu).
    Proof.
      intros On. apply (attains_expect None nu (fun n h => lost h * stages_count n (state_of h))).
      intros h I%On. destruct later_right as [Flat|Later]; [|now apply attains_times, count_tends].
      assert (Z : lost h == 0) by (unfold lost; rewrite (Flat h), (Flat (state_of h)); simpl; ring).
      apply (attains_ext None _ _ _ _ (attains_const None 0)); intros; rewrite Z; ring.
    Qed.

    Lemma sum_tends : tends (fun n => sum_from n (course_start c)) (expect in_the_limit w).
    Proof.
      pose proof (start_is_listed c closed) as Start.
      set (reward x s := expect (exits_from s) (fun h => unit (fst h) * w h) + carried x
        (steps_from s)).
      eapply (attains_ext None); [apply attains_plus | intros n; exact (sum_entering n _ Start) |].
      - apply (forward ranked (fun n => reward (stages_count n)) stages_sum
          (reward later) _ occupation).
        + intros n s On%steps_on_course%(sum_entering n). unfold sum_from in On. cbn [stages_sum].
          rewrite On. unfold reward, moves_from. ring.
        + intros s On%steps_on_course.
          apply (attains_plus None); [apply attains_const | now apply carried_tends].
        + unfold occupation, support. now rewrite map_map, map_id.
        + apply same_measure_sound. now destruct (andb_prop _ _ occupation_right).
      - exact (carried_tends _ Start).
      - unfold in_the_limit, departures, reward, carried.
        rewrite expect_app, expect_counted, expect_forgotten, expect_app, !expect_spread,
          expect_plus. ring.
    Qed.
  End Limit.

  (** All that the limit needs. Heads need no claimed outputs, and traps may give what is not
      counted. *)
  Definition is_solved : Prop :=
    check_occupation = true /\ (forall h, In h trapped -> unit (fst h) == 0) /\
    (by_head_only w \/ check_later = true).

  Lemma limit_is_solved : check_limit = true -> countable (course_memory c) w -> is_solved.
  Proof.
    intros [[Visits Quiet]%andb_prop Later]%andb_prop W. repeat split; auto; [now destruct trapped|].
    destruct W as [|[M _]]; auto. right. unfold needs_later in Later. now destruct (course_memory c).
  Qed.

  Lemma outputs_at_sum depth : (depth = None -> is_solved) ->
    attains depth (fun n => sum_from (S n) (course_start c)) (expect (outputs_at depth) w).
  Proof.
    intros Solved. eapply attains_ext; [|reflexivity | apply compact_same]. destruct depth as [n|].
    - symmetry. apply rounds_sum.
    - destruct (Solved eq_refl) as (Visits & Quiet & Later).
      now apply (tends_next (fun n => sum_from n (course_start c))), sum_tends.
  Qed.

  (** * That is the expectation *)

  Context {p : program} {input : dist set}.
  Hypothesis right : describes c p input.
  Hypothesis w_shifts : shifts (course_memory c) w.

  Let count := course_gain c (fun h => unit (fst h)).
  Let value := course_gain c (fun h => unit (fst h) * w h).

  Lemma value_splits n h : value n h == value n (state_of h) + lost h * count n (state_of h).
  Proof.
    destruct h as [head older], (w_shifts older) as [d D].
    assert (lost (head, older) == d) as ->
      by (generalize (D (head, [])); unfold lost, Course.state_of, extend; simpl; lra).
    unfold value, count, course_gain, course_yield, Course.state_of. cbn [fst snd].
    fold (gain (course_body c) (course_exit c) (fun h => unit (fst h) * w h)).
    fold (gain (course_body c) (course_exit c) (fun h => unit (fst h))).
    rewrite (gain_extend _ _ _ n head older), !(gain_extend _ _ _ n head (remembered _ _)).
    apply gain_linear. intros k. rewrite D. simpl. ring.
  Qed.

  Lemma stages_are_gains n : forall s, is_listed s = true ->
    count n s == stages_count n s /\ value n s == stages_sum n s.
  Proof.
    induction n as [|n IH]; intros s L; [easy|]. unfold count, value. cbn [stages_count stages_sum].
    rewrite (gain_by_head_at c right unit n s L), (gain_at c right) by easy.
    split; apply Qplus_comp; try easy; apply expect_ext_on;
      intros h [[Count Sum]%IH _]%(closed_at c right s h L); auto.
    now rewrite <- Count, <- Sum, <- value_splits.
  Qed.

  Lemma expectation_is_sum n :
    expect (input >>= eval n p) (sum_over (fun h => unit (fst h) * w h)) ==
      sum_from (S n) (course_start c).
  Proof.
    rewrite (describes_program c _ _ right) by easy. apply expect_ext_on.
    intros h [Count Sum]%(start_is_listed c right)%(stages_are_gains (S n)).
    now rewrite <- Count, <- Sum, <- value_splits.
  Qed.
End Counting.

(** The rule. *)
Lemma outputs_at_sound c unit {p input} depth w : describes c p input -> shifts (course_memory c) w ->
  (depth = None -> is_solved c unit w) ->
  attains depth (fun n => expect (input >>= eval n p) (sum_over (fun h => unit (fst h) * w h)))
          (expect (outputs_at c unit depth) w).
Proof.
  intros D W Solved. apply (attains_ext _ _ _ _ _ (outputs_at_sum c unit w D depth Solved)); [|easy].
  intros n. now apply expectation_is_sum.
Qed.

Lemma one_shifts m : shifts m (fun _ => 1).
Proof. apply countable_shifts. now left. Qed.

Lemma expect_departures c unit :
  expect (outputs_at c unit None) (fun _ => 1) == expect (departures c) (fun h => unit (fst h)).
Proof.
  unfold outputs_at, in_the_limit.
  rewrite (compact_same _ _), expect_app, expect_counted, expect_forgotten.
  rewrite (expect_zero (_ ++ _)), Qplus_0_r by (intros; unfold lost; ring). apply expect_ext.
  intros. ring.
Qed.
