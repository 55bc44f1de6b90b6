(** From some inputs to others: by images, and by unions with inputs on which the order needs no
    coupling. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Paths.

Definition grows (G : set -> set) : Prop := forall a b, a ⊆ b -> G a ⊆ G b.

Lemma view_union s a b : view s (a ∪ b) = view s a ∪ view s b.
Proof. unfold view. rewrite <- image_union. f_equal. unfold clip. sets. Qed.

Lemma observed_increases s p a : increases (observed s p a).
Proof.
  split; [intros n; apply push_is_dist, lawful_eval|]. intros m n Le U Up. unfold prob, observed.
  rewrite !expect_push. apply refines_eval; auto. intros b c I.
  now apply (indicator_monotone U Up), view_monotone.
Qed.

Lemma below_in_reaches s p q a : below_in s p q a -> forall U m, up_closed U ->
  reaches (fun n => prob (observed s q a n) U) (prob (observed s p a m) U).
Proof.
  intros B U m Up. revert m. apply (sup_below_queries (observed s p a));
    auto using observed_increases, indicator_monotone.
Qed.

Lemma eventually_all {A} (P : A -> nat -> Prop) l :
  (forall a, In a l -> eventually (P a)) -> eventually (fun n => forall a, In a l -> P a n).
Proof.
  induction l as [|a l IH]; intros All; [now exists O|].
  eapply eventually_both; [apply (All a); now left | apply IH; intros; apply All; now right |].
  intros n H R b [<-|]; auto.
Qed.

(** Outcomes of weight 0 do not count. *)
Lemma expect_le_positive {A} (mu : dist A) f g : nonnegative mu ->
  (forall a p, In (a, p) mu -> 0 < p -> f a <= g a) -> expect mu f <= expect mu g.
Proof.
  induction 1 as [|[a p] mu P _ IH]; simpl in *; intros L; [lra|].
  assert (expect mu f <= expect mu g) by eauto.
  destruct (Qlt_le_dec 0 p); [assert (f a <= g a) by eauto | assert (p == 0) as -> by lra]; nra.
Qed.

Lemma weight_below_prob {A} (mu : dist A) U a p : nonnegative mu -> In (a, p) mu -> U a = true ->
  p <= prob mu U.
Proof.
  unfold prob. induction 1 as [|[b q] mu P N IH]; [easy|]. simpl in *. intros [[= -> ->]|I] Holds.
  - generalize (expect_le_on mu (fun _ => 0) (fun a => indicator (U a)) N
                             (fun a _ => proj1 (indicator_bounds (U a)))).
    rewrite Holds, expect_total. simpl. lra.
  - generalize (IH I Holds) (indicator_bounds (U b)). nra.
Qed.

Section Lifting.
  Variables (s : scope) (p q : program).

  (** With the same coins, what is seen on [a] is a monotone image of what [V] sees on [D]. *)
  Definition determines (V : set -> set) (D a : set) : Prop :=
    exists G, grows G /\ forall ws, (forall w, In w ws -> takes (Par p q) w) ->
      view s (along ws a) = G (V (along ws D)).

  (** One fixed set lies between the outputs of [p] and those of [q]. *)
  Definition is_settled (a : set) : Prop := forall m, exists c,
    observed s p a m ⊑ ret c /\ reaches (fun n => prob (observed s q a n) (basic c)) 1.

  Lemma determines_empty V D : determines V D ∅.
  Proof. exists (fun _ => ∅). split; [easy|]. intros ws _. now rewrite along_empty. Qed.

  Lemma determines_add V D h a : determines V D ⟨h⟩ -> determines V D a -> determines V D (⟨h⟩ ∪ a).
  Proof.
    intros (G & MG & EG) (H & MH & EH). exists (fun X => G X ∪ H X). split.
    - intros X Y I z. rewrite !mem_either. intros [M%(MG X Y I)|M%(MH X Y I)]; auto.
    - intros ws W. now rewrite along_union, view_union, EG, EH.
  Qed.

  Lemma determines_trans V D b a : determines V D b -> determines (view s) b a -> determines V D a.
  Proof.
    intros (G & MG & EG) (H & MH & EH). exists (fun X => H (G X)). split; [intros X Y I; auto|].
    intros ws W. now rewrite EH, EG.
  Qed.

  Lemma set_induction (P : set -> Prop) : P ∅ -> (forall h a, P a -> P (⟨h⟩ ∪ a)) -> forall a, P a.
  Proof.
    intros Base Step a. replace a with (a ∪ ∅) by sets. unfold union.
    induction (members a); [apply Base | now apply Step].
  Qed.

  Lemma determines_laws V D a : determines V D a -> exists G, grows G /\ forall r, r = p \/ r = q ->
    forall n f, expect (observed s r a n) f == expect (push V (eval n r D)) (fun X => f (G X)).
  Proof.
    intros (G & M & E). exists G. split; auto. intros r R n f.
    rewrite observed_draws, expect_push, eval_draws. apply expect_ext_on. intros ws I.
    rewrite E; [easy|].
    intros w J. apply (draws_takes _ _ _ _ I) in J. destruct R; subst r; simpl; auto.
  Qed.

  Lemma determines_below V D a : determines V D a ->
    sup_below (fun n => push V (eval n p D)) (fun n => push V (eval n q D)) -> below_in s p q a.
  Proof. intros (G & M & E)%determines_laws. apply (sup_below_image G); auto. Qed.

  Lemma determines_settled D a : determines (view s) D a -> is_settled D -> is_settled a.
  Proof.
    intros (G & M & E)%determines_laws S m. destruct (S m) as (c & Under & Over). exists (G c). split.
    - intros U Up. unfold prob. rewrite E, expect_ret by auto.
      rewrite <- (expect_ret c (fun X => indicator (U (G X)))). apply (Under (fun X => U (G X))).
      intros X Y I. now apply Up, M.
    - eapply reaches_le, Over. intros n. cbv beta. unfold prob. rewrite (E q) by auto.
      apply Qplus_le_l, expect_le; [apply observed_increases|]. intros X. apply indicator_le.
      unfold basic. rewrite !is_subset_iff. apply M.
  Qed.

  (** The coins of [b] do not matter, as [c] can stand in for its outputs on both sides. *)
  Lemma settled_union a b : is_settled b -> below_in s p q a -> below_in s p q (b ∪ a).
  Proof.
    intros S B U Up m ε E. destruct (S m) as (c & Under & Over).
    assert (Up' : up_closed (fun X => U (c ∪ X))) by (intros X Y I; apply Up; sets).
    destruct (reaches_plus _ _ _ _ (below_in_reaches _ _ _ _ B _ m Up') Over ε E) as [n N].
    exists n. specialize (N n (le_n n)). cbv beta in N.
    assert (Out : up_closed (fun X => negb (is_subset X c))).
    { intros X Y I. rewrite !negb_true_iff, <- !not_true_iff_false, !is_subset_iff.
      intros Not J. apply Not. sets. }
    apply Under in Out. unfold prob in Out.
    rewrite expect_ret, (proj2 (is_subset_iff c c)) in Out by easy.
    assert (prob (observed s p (b ∪ a) m) U <= prob (observed s p a m) (fun X => U (c ∪ X))
              + prob (observed s p b m) (fun X => negb (is_subset X c))).
    { unfold prob. rewrite !observed_draws, <- expect_plus. apply expect_le; [apply draws_is_dist|].
      intros ws. rewrite along_union, view_union.
      generalize (view s (along ws b)) (view s (along ws a)).
      intros X Y. destruct (is_subset X c) eqn:I; [|now destruct (U (X ∪ Y)), (U (c ∪ Y))].
      apply is_subset_iff in I. simpl. rewrite Qplus_0_r. apply indicator_le, Up. sets. }
    assert (prob (observed s q a n) (fun X => U (c ∪ X)) + prob (observed s q b n) (basic c)
              <= prob (observed s q (b ∪ a) n) U + 1).
    { unfold prob. rewrite <- (expect_const _ 1 (draws_is_dist n q)), !observed_draws,
        <- !expect_plus.
      apply expect_le; [apply draws_is_dist|]. intros ws. rewrite along_union, view_union.
      generalize (view s (along ws b)) (view s (along ws a)). intros X Y.
      destruct (basic c X) eqn:I; [|now destruct (U (X ∪ Y)), (U (c ∪ Y))].
      apply is_subset_iff in I. apply Qplus_le_l, indicator_le, Up. sets. }
    unfold prob in *. cbn [negb indicator] in Out. lra.
  Qed.

  Lemma below_on_empty : below_in s p q ∅.
  Proof.
    intros U _ m ε E. exists O. unfold prob. rewrite !observed_draws.
    rewrite !(expect_ext _ (fun ws => indicator (U (view s (along ws ∅)))) (fun _ => indicator (U ∅)))
      by now intros; rewrite along_empty.
    rewrite !expect_const by apply draws_is_dist. lra.
  Qed.

  (** The order holds on all inputs if every history is settled, or follows the one input [D]. *)
  Lemma lift D : below_in s p q D -> (forall h, is_settled ⟨h⟩ \/ determines (view s) D ⟨h⟩) ->
    forall a, below_in s p q a.
  Proof.
    intros B Each a.
    enough (forall b, determines (view s) D b -> below_in s p q (a ∪ b)) as All.
    { replace a with (a ∪ ∅) by sets. apply All, determines_empty. }
    induction a as [|h a IH] using set_induction; intros b Det;
      [now apply (determines_below (view s) D)|].
    destruct (Each h).
    - replace (⟨h⟩ ∪ a ∪ b) with (⟨h⟩ ∪ (a ∪ b)) by (generalize ⟨h⟩; sets). auto using settled_union.
    - replace (⟨h⟩ ∪ a ∪ b) with (a ∪ (⟨h⟩ ∪ b)) by (generalize ⟨h⟩; sets). auto using determines_add.
  Qed.

  (** * Inputs that are settled *)

  Lemma prob_ret (c : set) U : prob (ret c) U == indicator (U c).
  Proof. apply (expect_ret c (fun a => indicator (U a))). Qed.

  Lemma basic_self (c : set) : basic c c = true.
  Proof. now apply is_subset_iff. Qed.

  Lemma limit_is_certain t c : is_limit t (ret c) ->
    (forall m, t m ⊑ ret c) /\ reaches (fun n => prob (t n) (basic c)) 1.
  Proof.
    intros L. split; [apply (limit_is_supremum _ _ L)|].
    eapply reaches_le; [|exact (proj2 (proj2 L _ (indicator_monotone _ (basic_up_closed c))))].
    intros n. cbv beta. rewrite expect_ret, basic_self. apply Qle_refl.
  Qed.

  Lemma settled_by_certain_left a c : below_in s p q a -> is_limit (observed s p a) (ret c) ->
    is_settled a.
  Proof.
    intros B [Under Over]%limit_is_certain m. exists c. split; auto. intros ε E.
    destruct (Over ((1 # 2) * ε)) as [j J]; [lra|]. specialize (J j (le_n j)).
    destruct (below_in_reaches _ _ _ _ B _ j (basic_up_closed c) ((1 # 2) * ε)) as [N H]; [lra|].
    exists N. intros n L%H. lra.
  Qed.

  Lemma settled_by_certain_right a c : below_in s p q a -> is_limit (observed s q a) (ret c) ->
    is_settled a.
  Proof.
    intros B [Under Over]%limit_is_certain m. exists c. split; auto. intros U Up. apply Qnot_lt_le.
    intros Gap. destruct (B U Up m ((1 # 2) * (prob (observed s p a m) U - prob (ret c) U))) as [n N];
      [lra|].
    generalize (Under n U Up). lra.
  Qed.

  Lemma choice_free_observed r a n : choice_free r = true ->
    exists ws, In ws (support (draws n r)) /\ observed s r a n ≡ ret (view s (along ws a)).
  Proof.
    intros [ws S]%(choice_free_draws n). exists ws. split; [rewrite S; now left|]. intros f.
    rewrite observed_draws, expect_ret, <- (expect_const _ (f _) (draws_is_dist n r)).
    apply expect_ext_on. rewrite S. now intros us [<-|[]].
  Qed.

  Lemma settled_by_choice_free_left a : below_in s p q a -> choice_free p = true -> is_settled a.
  Proof.
    intros B Free m. destruct (choice_free_observed p a m Free) as (ws & _ & Same).
    set (c := view s _) in Same. exists c. split; [now rewrite Same|].
    eapply reaches_le, (below_in_reaches _ _ _ _ B _ m (basic_up_closed c)). intros n. unfold prob.
    rewrite (Same _), expect_ret, basic_self. apply Qle_refl.
  Qed.

  (** It is enough that each outcome of [p] lies within the output of [q] from some point on. *)
  Lemma settled_by_outcomes a : choice_free q = true ->
    (forall m ws r, In (ws, r) (draws m p) -> 0 < r ->
       eventually (fun n => 0 < prob (observed s q a n) (basic (view s (along ws a))))) ->
         is_settled a.
  Proof.
    intros Free Each m.
    destruct (eventually_all (fun e n => 0 < snd e ->
                0 < prob (observed s q a n) (basic (view s (along (fst e) a)))) (draws m p)) as [N H].
    { intros [ws r] I. cbn [fst snd]. destruct (Qlt_le_dec 0 r) as [R|R]; [|exists O; intros; lra].
      destruct (Each m ws r I R) as [N H]. exists N. auto. }
    destruct (choice_free_observed q a N Free) as (vs & _ & Same). set (c := view s _) in Same.
    exists c. split.
    - intros U Up. rewrite prob_ret, <- (expect_const _ (indicator (U c)) (draws_is_dist m p)).
      unfold prob. rewrite observed_draws. apply expect_le_positive; [apply draws_is_dist|].
      intros ws r I R. apply indicator_le, Up, is_subset_iff. specialize (H N (le_n N) _ I R).
      unfold prob in H. rewrite (Same _), expect_ret in H. unfold basic in H. cbn [fst] in H.
      now destruct (is_subset _ c).
    - intros ε E. exists N. intros n L.
      generalize (increases_below _ (observed_increases s q a) N n L _ (basic_up_closed c)).
      unfold prob. rewrite (Same _), expect_ret, basic_self. simpl indicator. lra.
  Qed.

  Lemma settled_by_choice_free_right a : below_in s p q a -> choice_free q = true -> is_settled a.
  Proof.
    intros B Free. apply settled_by_outcomes; auto. intros m ws r I R. set (b := view s _).
    destruct (below_in_reaches _ _ _ _ B _ m (basic_up_closed b) ((1 # 2) * r)) as [N H]; [lra|].
    exists N. intros n L%H. enough (r <= prob (observed s p a m) (basic b)) by lra.
    unfold prob. rewrite observed_draws.
    apply (weight_below_prob _ (fun ws => basic b (view s (along ws a))) ws); auto using basic_self.
    apply draws_is_dist.
  Qed.

  (** Every possible output of [p] on [h] is seen as an output of [q]. *)
  Definition simulated (h : history) : Prop := forall z, can p h z -> fits (longest s) z = true ->
    exists y, can q h y /\ each_packet (erase (ignored s)) y = each_packet (erase (ignored s)) z.

  Lemma settled_by_simulation h : choice_free q = true -> simulated h -> is_settled ⟨h⟩.
  Proof.
    intros Free Sim. apply settled_by_outcomes; auto. intros m ws r I%(in_map fst) _.
    set (b := view s _).
    destruct (eventually_all (fun z n => forall vs, In vs (support (draws n q)) ->
                mem z (view s (along vs ⟨h⟩)) = true) (members b)) as [N H].
    { intros x (z & <- & (w & W & F)%mem_along_single & Fits)%mem_iff%mem_view.
      destruct (Sim z) as (y & (v & V & G) & Same); auto; [exists w; eauto using draws_takes|].
      destruct (choice_free_takes q Free v V) as [N H]. exists N. intros n L vs J.
      apply mem_view. exists y. rewrite mem_along_single. repeat split; eauto.
      apply (f_equal (fun x => length (snd x))) in Same. simpl in Same. rewrite !map_length in Same.
      unfold fits, len in *. now rewrite Same. }
    exists N. intros n L. destruct (choice_free_observed q ⟨h⟩ n Free) as (vs & J & Same).
    unfold prob. rewrite (Same _), expect_ret. unfold basic.
    rewrite (proj2 (is_subset_iff _ _)); [easy|].
    intros z M%mem_iff. eauto.
  Qed.

  Lemma settled_by_silence h : (forall z, ~ can p h z) -> is_settled ⟨h⟩.
  Proof.
    intros Silent m. exists ∅. split.
    - intros U _. unfold prob, observed. rewrite expect_push, expect_ret.
      rewrite (eval_on_possible _ _ _ _ (fun _ => indicator (U ∅))), expect_const;
        [lra | apply lawful_eval|].
      intros b Can. replace b with (∅ : set); [easy|]. apply same_members. intros z. split; [easy|].
      now intros (x & ->%mem_single & C%Silent)%Can.
    - apply (reaches_le (fun _ => 1) _ 1), reaches_const. intros n.
      rewrite <- (expect_const _ 1 (increases_is_dist _ (observed_increases s q ⟨h⟩) n)) at 1.
      apply Qle_refl.
  Qed.

  Lemma settled_below a : is_settled a -> below_in s p q a.
  Proof. intros S. replace a with (a ∪ ∅) by sets. apply settled_union, below_on_empty. apply S. Qed.

  (** * Packets that stand for all histories *)

  Definition alone (r : packet) : set := ⟨(r, [])⟩.

  Definition covers_all (packets : list packet) : Prop :=
    forall h, exists r, In r packets /\ determines (view s) (alone r) ⟨h⟩.

  (** The order holds on each of [packets], and lifts if it is [unsettled] on at most one. *)
  Definition shown (packets : list packet) (unsettled : nat) : Prop :=
    (forall r, In r packets -> below_in s p q (alone r)) /\
    ((unsettled <= 1)%nat -> covers_all packets -> forall a, below_in s p q a).

  (** Checks each packet against its own proof, and counts those that are not settled. *)
  Fixpoint count_unsettled {A} (check : packet -> A -> option bool) packets (proofs : list A)
    : option nat :=
    match packets, proofs with
    | [], [] => Some O
    | r :: packets, proof :: proofs =>
        match check r proof, count_unsettled check packets proofs with
        | Some open, Some k => Some (if open then S k else k)
        | _, _ => None
        end
    | _, _ => None
    end.

  Lemma settled_shown packets k : (forall r, In r packets -> is_settled (alone r)) -> shown packets k.
  Proof.
    intros S. split; [auto using settled_below|]. intros _ All. apply (lift ∅ below_on_empty).
    intros h.
    destruct (All h) as (r & I & D). eauto using determines_settled.
  Qed.

  Lemma count_shown {A} (check : packet -> A -> option bool) packets proofs k :
    (forall r proof open, In r packets -> check r proof = Some open ->
       below_in s p q (alone r) /\ (open = false -> is_settled (alone r))) ->
    count_unsettled check packets proofs = Some k -> shown packets k.
  Proof.
    intros Sound C.
    assert (exists l, length l = k /\ (forall r, In r l -> below_in s p q (alone r)) /\
      forall r, In r packets -> is_settled (alone r) \/ In r l) as (l & <- & B & Each).
    { revert Sound proofs k C.
      induction packets as [|r packets IH]; intros Sound [|x proofs] k; try easy.
      - intros [= <-]. now exists [].
      - cbn [count_unsettled]. destruct (check r x) as [open|] eqn:R; [|easy].
        destruct (Sound r x open (or_introl eq_refl) R) as [B S].
        destruct (count_unsettled _ _ _) eqn:C; intros [= <-].
        destruct (IH (fun r x open I => Sound r x open (or_intror I)) _ _ C) as (l & <- & L & Each).
        exists (if open then r :: l else l). destruct open; repeat split; auto.
        + intros y [<-|]; auto.
        + intros y [<-|[|]%Each]; simpl; auto.
        + intros y [<-|]; auto. }
    split; [intros r [|]%Each; auto using settled_below|]. destruct l as [|d [|]]; [| |simpl; lia].
    - apply settled_shown. now intros r [|[]]%Each.
    - intros _ All. apply (lift (alone d)); [apply B; now left|]. intros h.
      destruct (All h) as (r & [|[<-|[]]]%Each & D); eauto using determines_settled.
  Qed.

  Lemma shown_on_each packets k : shown packets k -> covers_all packets ->
    forall h, below_in s p q ⟨h⟩.
  Proof.
    intros [B _] All h. destruct (All h) as (r & I%B & D). now apply (determines_below _ _ _ D).
  Qed.

  Lemma lift_without_choice : choice_free p = true \/ choice_free q = true ->
    (forall h, below_in s p q ⟨h⟩) -> forall a, below_in s p q a.
  Proof.
    intros Free B. apply (lift ∅ below_on_empty). intros h. left.
    destruct Free; auto using settled_by_choice_free_left, settled_by_choice_free_right.
  Qed.
End Lifting.
