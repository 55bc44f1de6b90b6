(** The stages of one packet's walk through [body*; exit].

    A sum over the outputs is a sum over the stages if no two stages can give the same output, and
    what a stage adds depends on the older packets of its history only through a constant. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Tails.

(** * Parts that give at most one history *)

(** [p] takes [a] to one history drawn from [nu], and with the mass that is missing to none. *)
Definition follows (p : program) (a : set) (nu : dist history) : Prop :=
  nonnegative nu /\ forall f, f ∅ == 0 -> expect (eval O p a) f == expect nu (fun k => f (only k)).

Fixpoint has_star (p : program) : bool :=
  match p with
  | Filter _ | Assign _ _ | Dup => false
  | Par p q | Seq p q | Choice _ p q => has_star p || has_star q
  | Star _ => true
  | Unroll p _ => has_star p
  end.

Lemma without_stars n p : has_star p = false -> eval n p = eval O p.
Proof.
  induction p; try easy; cbn [has_star eval];
    try (intros [I J]%orb_false_iff; now rewrite IHp1, IHp2).
  intros I. now rewrite IHp.
Qed.

(** What a part does to [a] in the limit, unless it can give two histories. *)
Definition results_with (hint : hints) (p : program) (a : set) : option (dist history) :=
  do mu <- certify None None hint p a;
  if forallb (fun b => Nat.leb (size b) 1) (support mu) then
    Some (spread mu (fun b => each (members b)))
  else None.

(** A part without a star needs no chains. *)
Definition results : program -> set -> option (dist history) := results_with (fun _ _ _ => None).

Lemma at_most_one b : Nat.leb (size b) 1 = true -> b = ∅ \/ exists h, b = only h.
Proof.
  unfold size. destruct (members b) as [|k [|]] eqn:M; [left|right; exists k|easy];
    now apply members_injective.
Qed.

Lemma results_with_sound hint p a nu : results_with hint p a = Some nu -> exists mu,
  certify None None hint p a = Some mu /\ is_limit (fun n => eval n p a) mu /\
  (forall b, In b (support mu) -> Nat.leb (size b) 1 = true) /\
  nu = spread mu (fun b => each (members b)).
Proof.
  unfold results_with. destruct (certify _ _ _ _ _) as [mu|] eqn:C; [|easy].
  destruct (forallb _ _) eqn:One; intros [= <-]. rewrite forallb_forall in One. exists mu.
  split; auto. split; auto. eapply is_limit_same, certify_limit, C. intros n. apply push_clip_none.
Qed.

Lemma results_sound p a nu : has_star p = false -> results p a = Some nu -> follows p a nu.
Proof.
  intros Plain (mu & _ & Limit & One & ->)%results_with_sound. split.
  - apply spread_nonnegative; [apply Limit | auto using each_nonnegative].
  - assert (Same : mu ≡ eval O p a).
    { eapply limit_of_constant, is_limit_same, Limit. intros n. cbn beta.
      now rewrite (without_stars n). }
    intros f Z. rewrite <- (Same f), expect_spread. apply expect_ext_on.
    intros b [->|[k ->]]%One%at_most_one; [easy|]. symmetry.
    apply (expect_ret k (fun k => f (only k))).
Qed.

(** * The recurrence *)

Section Stages.
  Variables body exit : program.

  Definition harvest (f : set -> Q) (a : set) : Q := expect (eval O exit a) f.

  (** The expectation of [f] on what the first [n] stages from [h] put out. *)
  Definition yield (f : set -> Q) (n : nat) (h : history) : Q :=
    match n with O => 0 | S n => expect (unroll n (eval O body) (only h)) (harvest f) end.

  Definition gain (w : history -> Q) : nat -> history -> Q := yield (sum_over w).

  Lemma harvest_dropped f h c : follows exit (only h) [] -> harvest f (only h ∪ c) == harvest f c.
  Proof.
    intros [_ F]. apply ignores_dropped; [apply lawful_eval|]. intros g.
    generalize (F (fun b => g b - g ∅) (Qplus_opp_r _)).
    rewrite expect_minus, (expect_const _ (g ∅)), expect_ret by apply lawful_eval. unfold only.
    simpl. lra.
  Qed.

  Lemma harvest_apart w h c : has_dup exit = false -> all_longer (len h) c ->
    harvest (sum_over w) (only h ∪ c) == harvest (sum_over w) (only h) + harvest (sum_over w) c.
  Proof.
    intros D L. unfold harvest. set (short l := Nat.leb l (len h)).
    rewrite (expect_ext _ _ _ (sum_over_split w (fun k => short (len k)))), expect_plus.
    rewrite <- (keeps_length short O exit D _ (sum_over w)).
    rewrite <- (keeps_length (fun l => negb (short l)) O exit D _ (sum_over w)).
    apply Qplus_comp; apply (on_same_set (harvest (sum_over w))); intros k;
      specialize (L k); unfold only, short; autorewrite with membership;
      destruct (Nat.leb_spec (len k) (len h)), (mem k c), (equal_spec k h); subst; auto;
      try specialize (L eq_refl); lia.
  Qed.

  (** The next stage adds to this one if this one has no output, or if [f] is a sum and the later
      outputs are longer. *)
  Lemma yield_step f n h steps exits : f ∅ == 0 -> follows body (only h) steps ->
    follows exit (only h) exits ->
    (forall k, In k (support steps) ->
       exits = [] \/ (exists w, f = sum_over w) /\ has_dup exit = false /\ (len h < len k)%nat) ->
    yield f (S n) h == expect exits (fun k => f (only k)) + expect steps (yield f n).
  Proof.
    intros Z [_ Steps] Exits Apart. pose proof (proj2 Exits f Z) as Now.
    fold (harvest f (only h)) in Now. rewrite <- Now. destruct n as [|n].
    { cbn [yield unroll]. rewrite expect_ret, (expect_zero steps) by easy. ring. }
    cbn [yield]. rewrite expect_unroll. set (U := unroll n (eval O body)).
    assert (Law : lawful U) by (unfold U; auto with lawful).
    specialize (Steps (fun b => expect (U b) (fun c => harvest f (only h ∪ c)) - harvest f (only h))).
    rewrite expect_minus, (expect_const _ (harvest f (only h))) in Steps by apply lawful_eval.
    rewrite (expect_ext_on steps _ (yield f (S n))) in Steps.
    - rewrite <- Steps; [ring|]. rewrite lawful_on_empty by easy. change (only h ∪ ∅) with (only h).
      ring.
    - intros k [->|([w ->] & D & L)]%Apart; cbn [yield]; fold U.
      + rewrite (expect_ext _ _ _ (fun c => harvest_dropped f h c Exits)), Now. simpl. lra.
      + unfold U at 1. rewrite (stays_longer_unroll (len h) n _ (stays_longer_eval _ O body) _ _
          (fun c => harvest (sum_over w) (only h) + harvest (sum_over w) c)).
        * fold U. rewrite expect_plus, expect_const by apply Law. ring.
        * now intros x [<-|[]]%mem_iff.
        * intros c. now apply harvest_apart.
  Qed.

  Lemma yield_ext f g n h : (forall a, f a == g a) -> yield f n h == yield g n h.
  Proof. intros E. destruct n; [easy|]. apply expect_ext. intros c. now apply expect_ext. Qed.

  Lemma yield_extend f n head older :
    yield f n (head, older) == yield (fun a => f (image (extend older) a)) n (head, []).
  Proof.
    destruct n as [|n]; [easy|]. cbn [yield].
    change (only (head, older)) with (image (extend older) (only (head, []))).
    rewrite (commutes_unroll _ (image_union _) n _ _ (ignores_older older O body) _ _).
    apply expect_ext. intros c. apply ignores_older.
  Qed.

  Lemma sum_over_extend w older a :
    sum_over w (image (extend older) a) == sum_over (fun k => w (extend older k)) a.
  Proof. apply sum_over_image. now intros [] [] [= -> ->%app_inv_tail]. Qed.

  Lemma gain_extend w n head older :
    gain w n (head, older) == gain (fun k => w (extend older k)) n (head, []).
  Proof. unfold gain. rewrite yield_extend. apply yield_ext, sum_over_extend. Qed.

  Lemma gain_linear w u v c n h : (forall k, w k == u k + c * v k) ->
    gain w n h == gain u n h + c * gain v n h.
  Proof.
    intros W. destruct n as [|n]; cbn [gain yield]; [ring|]. unfold harvest, sum_over.
    do 3 (rewrite <- expect_times, <- expect_plus; apply expect_ext; intros ?). apply W.
  Qed.

  Lemma gain_grows w n h : (forall h, 0 <= w h) -> gain w n h <= gain w (S n) h.
  Proof.
    intros W. assert (M : monotone (harvest (sum_over w))).
    { apply lawful_monotone; auto using lawful_eval, sum_over_monotone. }
    destruct n as [|n]; cbn [gain yield].
    - cbn [unroll]. rewrite expect_ret. eapply Qle_trans; [|now apply (M ∅)].
      unfold harvest. now rewrite lawful_on_empty by apply lawful_eval.
    - apply refines_unroll; auto with lawful.
  Qed.
End Stages.
