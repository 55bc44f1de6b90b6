(** Comparing programs by evaluation: a coupling proves the order, and an open set refutes it.

    A packet π is run as the history π::π. The tail labels each output with the packet that it came
    from, so the output on a set of such histories determines the output on each of the packets. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Cases Alike Checker.

Definition labelled (packets : list packet) : set := of_list (map (fun r => (r, [r])) packets).

(** [h] with [fields] set to 0 in every packet but its label. *)
Definition erase_but_label (fields : list field) (h : history) : history :=
  match peel h with
  | Some (label, x) => with_older [label] (each_packet (erase fields) x)
  | None => h
  end.

(** [view] of a labelled output. The label takes one place. *)
Definition labelled_view (s : scope) (b : set) : set :=
  image (erase_but_label (ignored s)) (clip (option_map S (longest s)) b).

Lemma fits_labelled L label z : fits (option_map S L) (with_older [label] z) = fits L z.
Proof.
  destruct L; auto. unfold fits, len, option_map, with_older. cbn [snd].
  now rewrite app_length, Nat.add_1_r.
Qed.

Lemma label_determines s p q packets r : In r packets ->
  determines s p q (labelled_view s) (labelled packets) (alone r).
Proof.
  intros I. set (from X := of_list (flat_map (fun x => match peel x with
    Some (label, z) => if equal label r then [z] else [] | None => [] end) (members X))).
  assert (From : forall X z, mem z (from X) = true <-> mem (with_older [r] z) X = true).
  { intros X z. unfold from. rewrite in_of_list, in_flat_map, mem_iff. split.
    - intros (x & M & J). destruct x as [|o x _] using history_induction; [easy|].
      rewrite peel_extend in J.
      destruct (equal_spec o r) as [->|]; [|easy]. now destruct J as [<-|[]].
    - exists (with_older [r] z). rewrite peel_extend, equal_refl. simpl. auto. }
  exists from. split; [intros X Y J z; rewrite !From; apply J|]. intros ws _. apply same_members.
  intros z.
  rewrite From. change (labelled_view s ?b) with
    (image (erase_but_label (ignored s)) (select (fits (option_map S (longest s))) b)).
  rewrite mem_view, mem_image. unfold alone, labelled. split.
  - intros (y & <- & (w & W & F)%mem_along_single & L). exists (with_older [r] y).
    unfold erase_but_label.
    rewrite peel_extend, mem_select, fits_labelled, L, andb_true_r. split; auto. apply mem_along.
    exists w, (with_older [r] (r, [])). rewrite follow_extend, F, in_of_list, in_map_iff.
    repeat split; auto. now exists r.
  - intros (x & E & M). rewrite mem_select in M.
    apply andb_prop in M as [(w & h & W & (o & <- & _)%in_of_list%in_map_iff & F)%mem_along L].
    change (o, [o]) with (with_older [o] (o, [])) in F. rewrite follow_extend in F.
    destruct (follow w (o, [])) as [y|] eqn:Y; [|easy]. injection F as <-.
    unfold erase_but_label in E. rewrite peel_extend in E. apply (f_equal peel) in E.
    rewrite !peel_extend in E. injection E as -> <-. exists y. rewrite fits_labelled in L.
    rewrite mem_along_single. eauto.
Qed.

Lemma labelled_determines s p q packets a : covers_all s p q packets ->
  determines s p q (labelled_view s) (labelled packets) a.
Proof.
  intros All. induction a as [|h a IH] using set_induction; [apply determines_empty|].
  apply determines_add; auto. destruct (All h) as (r & I & D).
  eapply determines_trans, D. now apply label_determines.
Qed.

Lemma limit_image (G : set -> set) t t' mu : grows G ->
  (forall n f, expect (t' n) f == expect (t n) (fun b => f (G b))) -> is_limit t mu ->
    is_limit t' (push G mu).
Proof.
  intros M E [D L]. split; [now apply push_is_dist|]. intros f F.
  eapply rises_ext, (L (fun b => f (G b))); [intros n; apply E | apply expect_push |].
  intros a b I. now apply F, M.
Qed.

Lemma is_limit_of_same t mu nu : mu ≡ nu -> is_dist nu -> is_limit t mu -> is_limit t nu.
Proof.
  intros S D [_ L]. split; auto. intros f F. eapply rises_ext, (L f F); [easy | now rewrite (S f)].
Qed.

(** The limit of what [cut] keeps of [p]'s output, with [g] applied to each history. *)
Definition seen_limit (cut : history -> bool) (g : history -> history) hint p a : option (dist set) :=
  option_map (push (image g)) (certify_cut cut None hint p a).

Lemma seen_limit_sound cut g hint p a mu : is_cut cut -> seen_limit cut g hint p a = Some mu ->
  is_limit (fun n => push (fun b => image g (select cut b)) (eval n p a)) mu.
Proof.
  unfold seen_limit. intros Cut. destruct (certify_cut _ _ _ _ _) eqn:C; intros [= <-].
  eapply limit_image, certify_cut_limit, C; auto using image_grows. intros. now rewrite !expect_push.
Qed.

Section Rule.
  Variables (s : scope) (hint : hints) (p q : program).

  (** Checks a coupling on the labelled [packets], and says whether both outputs are uncertain. *)
  Definition check_coupled (packets : list packet) (moves : dist (set * set)) : option bool :=
    let output r :=
      seen_limit (fits (option_map S (longest s))) (erase_but_label (ignored s)) hint r
        (labelled packets) in
    do mu <- output p; do nu <- output q;
    if check_coupling mu nu moves
    then Some (Nat.ltb 1 (length mu) && Nat.ltb 1 (length nu)) else None.

  Lemma certain_limit r a D mu : r = p \/ r = q -> determines s p q (labelled_view s) D a ->
    is_limit (fun n => push (labelled_view s) (eval n r D)) mu -> Nat.ltb 1 (length mu) = false ->
    exists c, is_limit (observed s r a) (ret c).
  Proof.
    intros R (G & M & E)%determines_laws L One. pose proof (proj2 (proj1 L)) as T. unfold total in T.
    destruct mu as [|[c w] [|]]; try easy. exists (G c). simpl in T.
    eapply is_limit_of_same, (limit_image G _ _ _ M (E r R)), L; auto using ret_is_dist.
    intros f. rewrite expect_push. simpl. assert (w == 1) as -> by lra. easy.
  Qed.

  Lemma coupled_sound packets moves open a : check_coupled packets moves = Some open ->
    determines s p q (labelled_view s) (labelled packets) a ->
    below_in s p q a /\ (open = false -> is_settled s p q a).
  Proof.
    unfold check_coupled. destruct (seen_limit _ _ _ p _) as [mu|] eqn:P; [|easy].
    destruct (seen_limit _ _ _ q _) as [nu|] eqn:R; [|easy].
    apply seen_limit_sound in P, R; try apply fits_is_cut.
    destruct (check_coupling mu nu moves) eqn:C; intros [= <-] D. apply coupling_sound in C.
    assert (B : below_in s p q a) by now apply (determines_below _ _ _ _ _ _ D),
      (sup_below_limits _ _ _ _ P R).
    split; auto. intros [One|One]%andb_false_iff.
    - destruct (certain_limit p a _ mu (or_introl eq_refl) D P One).
      eauto using settled_by_certain_left.
    - destruct (certain_limit q a _ nu (or_intror eq_refl) D R One).
      eauto using settled_by_certain_right.
  Qed.

  Lemma coupled_orders packets moves open : check_coupled packets moves = Some open ->
    sup_below (fun n => push (labelled_view s) (eval n p (labelled packets)))
              (fun n => push (labelled_view s) (eval n q (labelled packets))).
  Proof.
    unfold check_coupled. destruct (seen_limit _ _ _ p _) as [mu|] eqn:P; [|easy].
    destruct (seen_limit _ _ _ q _) as [nu|] eqn:R; [|easy].
    apply seen_limit_sound in P, R; try apply fits_is_cut.
    destruct (check_coupling mu nu moves) eqn:C; [|easy]. intros _.
    apply (sup_below_limits _ _ _ _ P R), (coupling_sound _ _ _ C).
  Qed.
End Rule.

(** * Leaving out what is longer than any output of the lower program *)

Definition shorter (a b : option nat) : option nat :=
  match a, b with Some a, Some b => Some (Nat.min a b) | None, c | c, None => c end.

Definition capped (s : scope) (cap : option nat) : scope :=
  {| longest := shorter (longest s) cap; ignored := ignored s |}.

Lemma fits_shorter_of a b h : fits (shorter a b) h = fits a h && fits b h.
Proof.
  destruct a, b; cbn [shorter fits]; rewrite ?andb_true_r; auto.
  apply eq_true_iff_eq. rewrite andb_true_iff, !Nat.leb_le. lia.
Qed.

Section Capped.
  Variables (g : history -> history) (L cap : option nat).
  Let seen (l : option nat) (r : program) (a : set) (n : nat) :=
    push (fun b => image g (clip l b)) (eval n r a).

  Lemma cap_lowers r a n : seen (shorter L cap) r a n ⊑ seen L r a n.
  Proof.
    intros U Up. unfold seen, prob. rewrite !expect_push. apply expect_le; [apply lawful_eval|].
    intros b.
    apply indicator_le, Up, image_grows. intros h. unfold clip. rewrite !mem_select, fits_shorter_of.
    now destruct (mem h b), (fits L h).
  Qed.

  Variables (p q : program) (a : set).
  Hypothesis short : forall h z, mem h a = true -> can p h z -> fits cap z = true.

  Lemma cap_keeps n : seen L p a n ≡ seen (shorter L cap) p a n.
  Proof.
    intros f. unfold seen. rewrite !expect_push. apply eval_on_possible. intros b Can.
    enough (clip (shorter L cap) b = clip L b) as -> by easy. apply set_ext. intros z. unfold clip.
    rewrite !mem_select, fits_shorter_of. destruct (mem z b) eqn:M; auto.
    apply Can in M as (h & M & C).
    now rewrite (short h z M C), andb_true_r.
  Qed.

  Lemma uncapped : sup_below (seen (shorter L cap) p a) (seen (shorter L cap) q a) ->
    sup_below (seen L p a) (seen L q a).
  Proof.
    intros B U Up m ε E. destruct (B U Up m ε E) as [n N]. exists n.
    generalize (cap_lowers q a n U Up).
    unfold prob in *. rewrite (cap_keeps m _). lra.
  Qed.
End Capped.

Section Couplings.
  Variables (s : scope) (cap : option nat) (hint : hints) (p q : program) (packets : list packet).

  Definition check_couplings : list (dist (set * set)) -> option nat :=
    count_unsettled (fun r => check_coupled (capped s cap) hint p q [r]) packets.

  Hypothesis short : forall r z, In r packets -> can p (r, []) z -> fits cap z = true.

  Lemma couplings_sound couplings k : check_couplings couplings = Some k -> shown s p q packets k.
  Proof.
    apply count_shown. intros r moves open I C.
    assert (Short : forall h z, mem h (alone r) = true -> can p h z -> fits cap z = true).
    { intros h z ->%mem_single. now apply short. }
    apply (coupled_sound _ _ _ _ _ _ _ (alone r)) in C as [B S]; [|apply label_determines; now left].
    split; [exact (uncapped _ _ _ _ _ _ Short B)|]. intros Closed m.
    destruct (S Closed m) as (c & Under & Over).
    exists c. split.
    - exact (proj2 (below_proper _ _ (cap_keeps _ _ _ _ _ Short m) _ _ (reflexivity _)) Under).
    - eapply reaches_le, Over. intros n.
      apply Qplus_le_l, (cap_lowers _ (longest s) cap), basic_up_closed.
  Qed.

  Lemma joint_sound moves open k :
    check_coupled (capped s cap) hint p q packets moves = Some open -> shown s p q packets k.
  Proof.
    intros C%coupled_orders.
    assert (B : sup_below (fun n => push (labelled_view s) (eval n p (labelled packets)))
                          (fun n => push (labelled_view s) (eval n q (labelled packets)))).
    { apply (uncapped _ _ (option_map S cap)).
      - intros h z (r & <- & I)%in_of_list%in_map_iff (y & ->
          & Y%(short _ _ I))%(can_extend p [r] (r, [])).
        now rewrite fits_labelled.
      - unfold labelled_view, capped in C. cbn [longest ignored] in C.
        now destruct (longest s), cap. }
    split; [intros r I | intros _ All a]; eapply determines_below, B;
      auto using label_determines, labelled_determines.
  Qed.
End Couplings.

(** * Refutations *)

Fixpoint is_prefix (l m : list packet) : bool :=
  match l, m with [], _ => true | x :: l, y :: m => equal x y && is_prefix l m | _, [] => false end.

(** The histories whose tail, with [fields] set to 0, is the start of the tail of a [wanted] one. *)
Definition toward (fields : list field) (wanted : list history) (h : history) : bool :=
  let tail := rev (map (erase fields) (snd h)) in
  existsb (fun w => is_prefix tail (rev (snd w))) wanted.

Lemma toward_is_cut fields wanted : is_cut (toward fields wanted).
Proof.
  intros h. split; auto. unfold toward. rewrite !existsb_exists. intros (w & I & P). exists w.
  split; auto.
  cbn [dup snd map rev] in P. revert P. generalize (rev (snd w)).
  induction (rev (map _ _)) as [|x l IH]; intros [|y m]; simpl; auto. intros [-> P%IH]%andb_prop.
  easy.
Qed.

Lemma toward_erased fields wanted h :
  toward fields wanted (each_packet (erase fields) h) = toward fields wanted h.
Proof.
  unfold toward, each_packet. cbn [snd]. rewrite map_map, (map_ext _ (erase fields)); auto.
  intros pk. apply packet_ext. intros f. rewrite !get_erase. now destruct (listed f fields).
Qed.

Definition check_refutation (fields : list field) hint p q (a : set) (generators : list set) : bool :=
  let cut := toward fields (flat_map members generators) in
  let output r := seen_limit cut (each_packet (erase fields)) hint r a in
  match output p, output q with Some mu, Some nu => check_open mu nu generators | _, _ => false end.

(** A cut is monotone, so an order that fails after it fails before it. *)
Lemma refutation_sound fields hint p q a generators :
  check_refutation fields hint p q a generators = true ->
  ~ below_in {| longest := None; ignored := fields |} p q a.
Proof.
  unfold check_refutation. set (cut := toward _ _).
  destruct (seen_limit _ _ _ p _) as [mu|] eqn:P; [|easy].
  destruct (seen_limit _ _ _ q _) as [nu|] eqn:R; [|easy].
  apply seen_limit_sound in P, R; try apply toward_is_cut.
  intros C%open_sound B. apply C, (sup_below_limits _ _ _ _ P R). revert B.
  assert (E : forall b, image (each_packet (erase fields)) (select cut b) =
                        select cut (view {| longest := None; ignored := fields |} b)).
  { intros b. apply same_members. intros z. rewrite mem_select, andb_true_iff, mem_view, mem_image.
    setoid_rewrite mem_select. setoid_rewrite andb_true_iff. cbn [ignored longest fits]. unfold cut.
    split.
    - intros (h & <- & M & K). rewrite toward_erased. eauto.
    - intros [(h & <- & M & _) K]. rewrite toward_erased in K. eauto. }
  apply (sup_below_image (select cut)); [generalize cut; sets | |]; intros; unfold observed;
    rewrite !expect_push; apply expect_ext; intros b; now rewrite E.
Qed.
