(** A program as a random set of paths. A path is a sequence of tests, assignments and [dup]s. Once
    the coins are flipped, the output is what the paths drawn make of the input. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export ProgramOrder.

Inductive action := Pass (t : predicate) | Write (f : field) (v : value) | Log.
Definition path := list action.

Fixpoint follow (w : path) (h : history) : option history :=
  match w with
  | [] => Some h
  | Pass t :: w => if holds t h then follow w h else None
  | Write f v :: w => follow w (assign f v h)
  | Log :: w => follow w (dup h)
  end.

(** [w] is made of at most [k] paths of [body]. *)
Fixpoint repeats (body : path -> Prop) (k : nat) (w : path) : Prop :=
  match k with
  | O => w = []
  | S k => w = [] \/ exists u v, w = u ++ v /\ body u /\ repeats body k v
  end.

Definition always (r : probability) : bool := Qeq_bool (weight r) 1.
Definition never (r : probability) : bool := Qeq_bool (weight r) 0.

(** The paths of [p], with choice read as union and branches of weight 0 left out. *)
Fixpoint takes (p : program) (w : path) : Prop :=
  match p with
  | Filter t => w = [Pass t]
  | Assign f v => w = [Write f v]
  | Dup => w = [Log]
  | Par p q => takes p w \/ takes q w
  | Seq p q => exists u v, w = u ++ v /\ takes p u /\ takes q v
  | Choice r p q =>
      if always r then takes p w else if never r then takes q w else takes p w \/ takes q w
  | Star p => exists k, repeats (takes p) k w
  | Unroll p k => repeats (takes p) k w
  end.

(** [z] is a possible output of [p] on [h]. *)
Definition can (p : program) (h z : history) : Prop := exists w, takes p w /\ follow w h = Some z.

Definition along (ws : list path) (a : set) : set :=
  of_list (flat_map (fun w =>
    flat_map (fun h => match follow w h with Some z => [z] | None => [] end) (members a)) ws).

Definition independently {A B C} (op : A -> B -> C) (mu : dist A) (nu : dist B) : dist C :=
  spread mu (fun a => relabel (op a) nu).
Definition joined (us vs : list path) : list path := flat_map (fun u => map (app u) vs) us.

Fixpoint rounds (k : nat) (body : dist (list path)) : dist (list path) :=
  match k with
  | O => ret [[]]
  | S k => independently (fun us vs => [] :: joined us vs) body (rounds k body)
  end.

(** The law of the paths that the approximant ⟦p⟧ₙ draws. *)
Fixpoint draws (n : nat) (p : program) : dist (list path) :=
  match p with
  | Filter t => ret [[Pass t]]
  | Assign f v => ret [[Write f v]]
  | Dup => ret [[Log]]
  | Par p q => independently (@app path) (draws n p) (draws n q)
  | Seq p q => independently joined (draws n p) (draws n q)
  | Choice r p q =>
      if always r then draws n p else if never r then draws n q else
      scale (weight r) (draws n p) ++ scale (1 - weight r) (draws n q)
  | Star p => rounds n (draws n p)
  | Unroll p k => rounds k (draws n p)
  end.

(** * Following paths *)

Lemma follow_app u v : forall h,
  follow (u ++ v) h = match follow u h with Some y => follow v y | None => None end.
Proof. induction u as [|[t| |] u IH]; intros h; simpl; auto. now destruct (holds t h). Qed.

Lemma follow_app_iff u v h z :
  follow (u ++ v) h = Some z <-> exists y, follow u h = Some y /\ follow v y = Some z.
Proof.
  rewrite follow_app. destruct (follow u h); split; eauto; try easy.
  - now intros (y & [= <-] & F).
  - now intros (y & [=] & _).
Qed.

(** [h] with older packets before its oldest, and the reverse. *)
Definition with_older (older : list packet) (h : history) : history := (fst h, snd h ++ older).
Definition peel (h : history) : option (packet * history) :=
  match rev (snd h) with [] => None | oldest :: newer => Some (oldest, (fst h, rev newer)) end.

Lemma peel_extend o h : peel (with_older [o] h) = Some (o, h).
Proof. destruct h. unfold peel, with_older. cbn [fst snd]. now rewrite rev_unit, rev_involutive. Qed.

Lemma history_induction (P : history -> Prop) :
  (forall pk, P (pk, [])) -> (forall o h, P h -> P (with_older [o] h)) -> forall h, P h.
Proof. intros Base Step [pk l]. induction l using rev_ind; auto. now apply (Step x (pk, l)). Qed.

(** No step looks at the older packets. *)
Lemma follow_extend older w :
  forall h, follow w (with_older older h) = option_map (with_older older) (follow w h).
Proof.
  induction w as [|[t| |] w IH]; intros h; cbn [follow]; rewrite <- ?IH; auto.
  replace (holds t (with_older older h)) with (holds t h) by now induction t; cbn [holds];
    try congruence.
  now destruct (holds t h).
Qed.

Lemma same_members (a b : set) : (forall z, mem z a = true <-> mem z b = true) -> a = b.
Proof. intros Same. apply set_ext. intros z. apply eq_true_iff_eq, Same. Qed.

Notation "⟨ h ⟩" := (add h ∅).

Lemma mem_single (z h : history) : mem z ⟨h⟩ = true <-> z = h.
Proof. now rewrite mem_add, orb_false_r, equal_iff. Qed.

Lemma mem_either (z : history) a b : mem z (a ∪ b) = true <-> mem z a = true \/ mem z b = true.
Proof. now rewrite mem_union, orb_true_iff. Qed.

Lemma mem_along z ws a :
  mem z (along ws a) = true <-> exists w h, In w ws /\ mem h a = true /\ follow w h = Some z.
Proof.
  unfold along. rewrite mem_of_list, listed_iff, in_flat_map. setoid_rewrite in_flat_map.
  setoid_rewrite mem_iff. split.
  - intros (w & W & h & H & I). exists w, h. destruct (follow w h); [|easy].
    now destruct I as [->|[]].
  - intros (w & h & W & H & F). exists w. split; auto. exists h. rewrite F. simpl. auto.
Qed.

Lemma mem_along_single z ws h :
  mem z (along ws ⟨h⟩) = true <-> exists w, In w ws /\ follow w h = Some z.
Proof.
  rewrite mem_along. setoid_rewrite mem_single.
  split; [intros (w & x & ? & -> & ?)|intros (w & ? & ?)]; eauto.
Qed.

Lemma mem_along_one z w a :
  mem z (along [w] a) = true <-> exists h, follow w h = Some z /\ mem h a = true.
Proof.
  rewrite mem_along. split; [intros (u & h & [<-|[]] & ? & ?); eauto|].
  intros (h & ? & ?). exists w, h. simpl. auto.
Qed.

Lemma in_joined w us vs : In w (joined us vs) <-> exists u v, w = u ++ v /\ In u us /\ In v vs.
Proof.
  unfold joined. rewrite in_flat_map. setoid_rewrite in_map_iff.
  split; [intros (u & ? & v & ? & ?) | intros (u & v & ? & ? & ?)]; eauto 6.
Qed.

Lemma along_skip a : along [[]] a = a.
Proof.
  apply same_members. intros z. rewrite mem_along_one.
  split; [now intros (h & [= <-] & M) | now exists z].
Qed.

Lemma along_app us vs a : along (us ++ vs) a = along us a ∪ along vs a.
Proof.
  apply set_ext. intros z. unfold along. rewrite mem_union, !mem_of_list, flat_map_app.
  apply existsb_app.
Qed.

Lemma along_union ws a b : along ws (a ∪ b) = along ws a ∪ along ws b.
Proof.
  apply same_members. intros z. rewrite mem_either, !mem_along. setoid_rewrite mem_either. split.
  - intros (w & h & ? & [|] & ?); eauto 6.
  - intros [(w & h & ? & ? & ?)|(w & h & ? & ? & ?)]; eauto 6.
Qed.

Lemma along_empty ws : along ws ∅ = ∅.
Proof.
  apply same_members. intros z. rewrite mem_along. split; [now intros (w & h & _ & M & _) | easy].
Qed.

Lemma along_joined us vs a : along (joined us vs) a = along vs (along us a).
Proof.
  apply same_members. intros z. rewrite !mem_along. split.
  - intros (w & h & (u & v & -> & U & V)%in_joined & H & (y & F & G)%follow_app_iff).
    exists v, y. rewrite mem_along. eauto 8.
  - intros (v & y & V & (u & h & U & H & F)%mem_along & G). exists (u ++ v), h.
    rewrite in_joined, follow_app_iff. eauto 10.
Qed.

(** * An approximant is the law of its paths *)

Lemma expect_independently {A B C} (op : A -> B -> C) mu nu f :
  expect (independently op mu nu) f == expect mu (fun a => expect nu (fun b => f (op a b))).
Proof.
  unfold independently. rewrite expect_spread. apply expect_ext. intros a. apply expect_relabel.
Qed.

Lemma support_independently {A B C} (op : A -> B -> C) mu nu c :
  In c (support (independently op mu nu)) -> exists a b, c = op a b /\ In a (support mu) /\
    In b (support nu).
Proof.
  unfold independently. rewrite support_spread, in_flat_map. intros (a & I & J).
  rewrite support_relabel in J. apply in_map_iff in J as (b & <- & J). eauto.
Qed.

Lemma support_blend {A} r s (mu nu : dist A) :
  support (scale r mu ++ scale s nu) = support mu ++ support nu.
Proof. unfold support, scale. rewrite map_app, !map_map. f_equal; apply map_ext; now intros []. Qed.

Lemma draws_is_dist n p : is_dist (draws n p).
Proof.
  assert (R : forall k body, is_dist body -> is_dist (rounds k body)).
  { induction k; cbn [rounds]; unfold independently;
      auto using ret_is_dist, spread_is_dist, relabel_is_dist. }
  induction p; cbn [draws]; unfold independently;
    auto using ret_is_dist, spread_is_dist, relabel_is_dist.
  destruct (always r), (never r); auto using blend_is_dist, weight_bounds.
Qed.

Lemma eval_draws n p :
  forall a f, expect (eval n p a) f == expect (draws n p) (fun ws => f (along ws a)).
Proof.
  assert (R : forall P body, (forall a f, expect (P a) f == expect body (fun ws => f (along ws a))) ->
    forall k a f, expect (unroll k P a) f == expect (rounds k body) (fun ws => f (along ws a))).
  { intros P body B. induction k as [|k IH]; intros a f; cbn [rounds].
    - cbn [unroll]. now rewrite !expect_ret, along_skip.
    - rewrite expect_unroll, B, expect_independently. apply expect_ext. intros us. rewrite IH.
      apply expect_ext. intros vs. change ([] :: joined us vs) with ([[]] ++ joined us vs).
      now rewrite along_app, along_skip, along_joined. }
  assert (E : forall (f : set -> Q) a b, (forall z, mem z a = true <-> mem z b = true) -> f a == f b)
    by now intros f a b ->%same_members.
  induction p; cbn [eval draws]; auto; intros a g.
  - rewrite expect_predicate, expect_ret. apply E. intros z.
    rewrite mem_along_one, mem_select, andb_true_iff. cbn [follow]. split.
    + intros [M T]. exists z. now rewrite T.
    + intros (h & F & M). destruct (holds t h) eqn:T; inversion F. now subst.
  - rewrite !expect_ret. apply E. intros z. rewrite mem_along_one, mem_image. simpl follow.
    split; intros (h & ? & ?); exists h; split; congruence.
  - rewrite !expect_ret. apply E. intros z. rewrite mem_along_one, mem_image. simpl follow.
    split; intros (h & ? & ?); exists h; split; congruence.
  - unfold par. rewrite expect_unite, IHp1, expect_independently. apply expect_ext. intros us.
    rewrite IHp2. apply expect_ext. intros vs. now rewrite along_app.
  - unfold seq. rewrite expect_bind, IHp1, expect_independently. apply expect_ext. intros us.
    rewrite IHp2. apply expect_ext. intros vs. now rewrite along_joined.
  - unfold choice, always, never. rewrite expect_mix, IHp1, IHp2.
    destruct (Qeq_bool _ 1) eqn:W; [|clear W; destruct (Qeq_bool _ 0) eqn:W];
      [apply Qeq_bool_iff in W; rewrite W; ring ..| now rewrite expect_blend].
Qed.

Lemma observed_draws s p a n f :
  expect (observed s p a n) f == expect (draws n p) (fun ws => f (view s (along ws a))).
Proof. unfold observed. now rewrite expect_push, eval_draws. Qed.

Lemma draws_takes n p : forall ws w, In ws (support (draws n p)) -> In w ws -> takes p w.
Proof.
  assert (R : forall (L : path -> Prop) body, (forall ws w, In ws (support body) -> In w ws -> L w) ->
    forall k ws w, In ws (support (rounds k body)) -> In w ws -> repeats L k w).
  { intros L body B. induction k as [|k IH]; intros ws w; cbn [rounds repeats].
    - now intros [<-|[]] [<-|[]].
    - intros (us & vs & -> & U & V)%support_independently [<-|(u & v & -> & I & J)%in_joined];
        eauto 8. }
  induction p; cbn [draws takes]; intros ws w; eauto; try now intros [<-|[]] [<-|[]].
  - intros (us & vs & -> & U & V)%support_independently [|]%in_app_or; eauto.
  - intros (us & vs & -> & U & V)%support_independently (u & v & -> & I & J)%in_joined. eauto 8.
  - destruct (always r), (never r); eauto. rewrite support_blend. intros [|]%in_app_or; eauto.
Qed.

(** Only possible outputs count. *)
Lemma eval_on_possible n p a f g :
  (forall b, (forall z, mem z b = true -> exists h, mem h a = true /\ can p h z) -> f b == g b) ->
  expect (eval n p a) f == expect (eval n p a) g.
Proof.
  intros Same. rewrite !eval_draws. apply expect_ext_on. intros ws I. apply Same.
  intros z (w & h & W & H & F)%mem_along. exists h. split; auto. exists w. eauto using draws_takes.
Qed.

(** * Every path has a positive probability *)

Definition drawn (w : path) (mu : dist (list path)) : Prop :=
  exists ws r, In (ws, r) mu /\ 0 < r /\ In w ws.

Lemma some_outcome {A} (mu : dist A) : is_dist mu -> exists a r, In (a, r) mu /\ 0 < r.
Proof.
  intros [_ T]. assert (P : 0 < total mu) by lra. clear T. unfold total in P.
  induction mu as [|[a r] mu IH]; simpl in *; [easy|]. destruct (Qlt_le_dec 0 r); [eauto|].
  destruct IH as (b & s & I & S); [lra | eauto].
Qed.

Lemma in_scale {A} c (mu : dist A) a r : In (a, r) mu -> In (a, c * r) (scale c mu).
Proof. apply (in_map (fun '(a, p) => (a, c * p)) mu (a, r)). Qed.

Lemma drawn_independently (op : list path -> list path -> list path) mu nu us r vs s w :
  In (us, r) mu -> 0 < r -> In (vs, s) nu -> 0 < s -> In w (op us vs) ->
    drawn w (independently op mu nu).
Proof.
  intros U R V S W. exists (op us vs), (r * s). repeat split; auto; [|nra].
  apply in_flat_map. exists (us, r). split; auto.
  apply in_scale, (in_map (fun '(b, p) => (op us b, p)) nu (vs, s) V).
Qed.

Lemma repeats_drawn (L : path -> Prop) body : (forall n, is_dist (body n)) ->
  (forall w, L w -> eventually (fun n => drawn w (body n))) ->
  forall k w, repeats L k w -> eventually (fun n =>
    forall j, (k <= j)%nat -> drawn w (rounds j (body n))).
Proof.
  intros D B. assert (Nil : forall n j, drawn [] (rounds j (body n))).
  { induction j as [|j (vs & s & V & S & _)]; [exists [[]], 1; repeat split; now left|].
    destruct (some_outcome _ (D n)) as (us & r & U & R). eapply drawn_independently; eauto.
    now left. }
  induction k as [|k IH]; intros w; [intros -> | intros [->|(u & v & -> & U%B & V%IH)]];
    try now exists O.
  apply (eventually_both _ _ _ U V). intros n (us & r & I & R & IU) V' [|j] Le; [lia|].
  destruct (V' j) as (vs & s & J & S & IV); [lia|]. eapply drawn_independently; eauto.
  right. apply in_joined. eauto.
Qed.

Lemma takes_drawn p : forall w, takes p w -> eventually (fun n => drawn w (draws n p)).
Proof.
  induction p; cbn [takes draws]; intros w.
  1-3: intros <-; exists O; intros n _; exists [w], 1; repeat split; now left.
  - intros [[N H]%IHp1|[N H]%IHp2]; exists N; intros n (ws & r & I & R & W)%H.
    + destruct (some_outcome _ (draws_is_dist n p2)) as (vs & s & J & S).
      eapply drawn_independently; eauto using in_or_app.
    + destruct (some_outcome _ (draws_is_dist n p1)) as (vs & s & J & S).
      eapply drawn_independently; eauto using in_or_app.
  - intros (u & v & -> & U%IHp1 & V%IHp2). apply (eventually_both _ _ _ U V).
    intros n (us & r & I & R & IU) (vs & s & J & S & IV). eapply drawn_independently; eauto.
    apply in_joined. eauto.
  - destruct (always r) eqn:A, (never r) eqn:Z; auto. apply Qeq_bool_neq in A, Z.
    assert (0 < weight r < 1) by (generalize (weight_bounds r); lra).
    intros [[N P]%IHp1|[N P]%IHp2]; exists N; intros n (ws & s & I & S & W)%P; exists ws;
      [exists (weight r * s) | exists ((1 - weight r) * s)]; repeat split;
        auto using in_or_app, in_scale; nra.
  - intros [k [N H]%(repeats_drawn _ (fun n => draws n p))]; auto using draws_is_dist.
    exists (N + k)%nat. intros n L. apply H; lia.
  - intros [N H]%(repeats_drawn _ (fun n => draws n p)); auto using draws_is_dist.
    exists N. intros n L. now apply H.
Qed.

(** * Programs without choice *)

Fixpoint choice_free (p : program) : bool :=
  match p with
  | Filter _ | Assign _ _ | Dup => true
  | Par p q | Seq p q => choice_free p && choice_free q
  | Choice r p q => if always r then choice_free p else never r && choice_free q
  | Star p | Unroll p _ => choice_free p
  end.

(** Such a program draws one set of paths. *)
Lemma choice_free_draws n p : choice_free p = true -> exists ws, support (draws n p) = [ws].
Proof.
  assert (I : forall (op : list path -> list path -> list path) mu nu,
    (exists a, support mu = [a]) -> (exists b, support nu = [b]) ->
    exists c, support (independently op mu nu) = [c]).
  { intros op mu nu [a A] [b B]. unfold independently. rewrite support_spread, A. cbn [flat_map].
    rewrite support_relabel, B. simpl. eauto. }
  assert (R : forall k body, (exists a, support body = [a]) -> exists c,
    support (rounds k body) = [c]).
  { induction k; cbn [rounds]; auto. simpl. eauto. }
  induction p; cbn [choice_free draws]; auto; try (intros []%andb_prop; auto);
    try (simpl; eauto; fail).
  destruct (always r), (never r); auto; easy.
Qed.

(** And it draws each of its paths in the end. *)
Lemma choice_free_takes p : choice_free p = true -> forall w, takes p w ->
  eventually (fun n => forall ws, In ws (support (draws n p)) -> In w ws).
Proof.
  intros Free w [N H]%takes_drawn. exists N. intros n (us & r & I%(in_map fst) & _ & W)%H ws.
  destruct (choice_free_draws n p Free) as [vs S]. unfold support in *. rewrite S in *.
  intros [<-|[]]. now destruct I as [->|[]].
Qed.
