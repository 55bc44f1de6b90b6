(** Long tables in n log n steps: looking up a key, and comparing two weighted lists. *)

From ProbNetKAT Require Export Dist.

(** * Search trees *)

Section Search.
  Context {K V : Type} `{Ordered K}.

  Inductive search_tree :=
    Tip | Fork (smaller : search_tree) (key : K) (entry : V) (larger : search_tree).

  Definition on_side (side : comparison) (key : K) (e : K * V) : bool :=
    match cmp (fst e) key, side with Lt, Lt | Gt, Gt => true | _, _ => false end.

  Fixpoint plant (fuel : nat) (entries : list (K * V)) : search_tree :=
    match fuel, nth_error entries (Nat.div2 (length entries)) with
    | S fuel, Some (key, entry) =>
        let side s := plant fuel (filter (on_side s key) entries) in
        Fork (side Lt) key entry (side Gt)
    | _, _ => Tip
    end.

  Definition index_of (entries : list (K * V)) : search_tree := plant (length entries) entries.

  Fixpoint look_up (t : search_tree) (k : K) : option V :=
    match t with
    | Tip => None
    | Fork smaller key entry larger =>
        match cmp k key with Lt => look_up smaller k | Eq => Some entry | Gt => look_up larger k end
    end.

  (** The number of different keys. *)
  Fixpoint key_count (t : search_tree) : nat :=
    match t with Tip => O | Fork smaller _ _ larger => S (key_count smaller + key_count larger) end.

  Lemma look_up_listed entries k v : look_up (index_of entries) k = Some v -> In (k, v) entries.
  Proof.
    unfold index_of. generalize (length entries). intros fuel. revert entries.
    induction fuel as [|fuel IH]; intros entries; [easy|]. cbn [plant].
    destruct (nth_error _ _) as [[key entry]|] eqn:N; [|easy]. cbn [look_up].
    destruct (cmp k key) eqn:C; try now intros [I _]%IH%filter_In.
    apply cmp_eq in C as ->. intros [= <-]. eapply nth_error_In, N.
  Qed.
End Search.

Arguments search_tree : clear implicits.

Fixpoint map_tree {K V W} (f : K -> V -> W) (t : search_tree K V) : search_tree K W :=
  match t with
  | Tip => Tip
  | Fork smaller key entry larger => Fork (map_tree f smaller) key (f key entry) (map_tree f larger)
  end.

Lemma look_up_map {K V W} `{Ordered K} (f : K -> V -> W) t (k : K) :
  look_up (map_tree f t) k = option_map (f k) (look_up t k).
Proof.
  induction t as [|? ? key]; simpl; auto. destruct (cmp k key) eqn:C; auto.
  now apply cmp_eq in C as ->.
Qed.

(** * Weighted lists *)

Lemma expect_without_zeros {A} (mu : dist A) f :
  expect (filter (fun e => negb (Qeq_bool (snd e) 0)) mu) f == expect mu f.
Proof.
  induction mu as [|[a p] l IH]; [easy|]. cbn [filter snd].
  destruct (Qeq_bool p 0) eqn:Z; cbn [negb expect]; rewrite IH; [|easy].
  apply Qeq_bool_iff in Z. rewrite Z. ring.
Qed.

Section Compact.
  Context {A : Type} `{Ordered A}.
  Implicit Types mu nu : dist A.

  Fixpoint fuse mu : dist A -> dist A :=
    fix along nu :=
      match mu, nu with
      | [], _ => nu
      | _, [] => mu
      | (a, p) :: mu', (b, q) :: nu' =>
          match cmp a b with
          | Lt => (a, p) :: fuse mu' nu
          | Eq => (a, Qred (p + q)) :: fuse mu' nu'
          | Gt => (b, q) :: along nu'
          end
      end.

  Fixpoint merge_sort (fuel : nat) mu : dist A :=
    match fuel, mu with
    | S fuel, _ :: _ :: _ =>
        let half := Nat.div2 (length mu) in
        fuse (merge_sort fuel (firstn half mu)) (merge_sort fuel (skipn half mu))
    | _, _ => mu
    end.

  (** The same measure, in order, with each outcome once and no zero weight. *)
  Definition compact mu : dist A :=
    filter (fun e => negb (Qeq_bool (snd e) 0)) (merge_sort (length mu) mu).

  Fixpoint same_rows mu nu : bool :=
    match mu, nu with
    | [], [] => true
    | (a, p) :: mu, (b, q) :: nu => equal a b && Qeq_bool p q && same_rows mu nu
    | _, _ => false
    end.

  Definition same_measure mu nu : bool := same_rows (compact mu) (compact nu).

  (** [claimed] lists exactly the non-zero rows of [mu], each once. *)
  Definition tabulates (claimed mu : dist A) : bool :=
    same_measure claimed mu && Nat.eqb (length (compact claimed)) (length claimed).

  Lemma expect_fuse f mu : forall nu, expect (fuse mu nu) f == expect mu f + expect nu f.
  Proof.
    induction mu as [|[a p] mu IH]; [intros []; simpl; lra|].
    induction nu as [|[b q] nu IN]; [simpl; lra|]. cbn [fuse] in *.
    destruct (cmp a b) eqn:C; [apply cmp_eq in C as ->|..]; cbn [expect] in *;
      rewrite ?Qred_correct, ?IN, ?IH; cbn [expect]; ring.
  Qed.

  Lemma expect_merge_sort f fuel : forall mu, expect (merge_sort fuel mu) f == expect mu f.
  Proof.
    induction fuel as [|fuel IH]; intros [|a [|b mu]]; try easy. cbn [merge_sort].
    now rewrite expect_fuse, !IH, <- expect_app, firstn_skipn.
  Qed.

  Lemma compact_same mu : compact mu ≡ mu.
  Proof. intros f. unfold compact. now rewrite expect_without_zeros, expect_merge_sort. Qed.

  Lemma same_rows_sound mu : forall nu, same_rows mu nu = true -> mu ≡ nu.
  Proof.
    induction mu as [|[a p] mu IH]; intros [|[b q] nu]; try easy. cbn [same_rows].
    intros [[->%equal_iff E%Qeq_bool_iff]%andb_prop S%IH]%andb_prop f. simpl. now rewrite E, (S f).
  Qed.

  Lemma same_measure_sound mu nu : same_measure mu nu = true -> mu ≡ nu.
  Proof. intros S%same_rows_sound. now rewrite !compact_same in S. Qed.

  Lemma tabulates_sound claimed mu : tabulates claimed mu = true -> claimed ≡ mu.
  Proof. now intros [S%same_measure_sound _]%andb_prop. Qed.
End Compact.

(** [expect], computed in lowest terms. *)
Definition weigh {A} (mu : dist A) (f : A -> Q) : Q :=
  fold_right (fun e sum => Qred (snd e * f (fst e) + sum)) 0 mu.

Lemma weigh_expect {A} (mu : dist A) f : weigh mu f == expect mu f.
Proof.
  induction mu as [|[a p] mu IH]; [easy|]. cbn [weigh fold_right expect fst snd].
  rewrite Qred_correct. now apply Qplus_comp.
Qed.

Definition all_nonnegative {A} (mu : dist A) : bool := forallb (fun e => Qle_bool 0 (snd e)) mu.

Lemma all_nonnegative_sound {A} (mu : dist A) : all_nonnegative mu = true -> nonnegative mu.
Proof.
  unfold all_nonnegative. rewrite forallb_forall. intros P. apply Forall_forall.
  now intros e I%P%Qle_bool_iff.
Qed.

Lemma expect_zero {A} (mu : dist A) f : (forall a, In a (support mu) -> f a == 0) -> expect mu f == 0.
Proof. intros Z. rewrite (expect_ext_on mu f (fun _ => 0) Z), expect_total. ring. Qed.

Lemma expect_nonnegative {A} (mu : dist A) f :
  nonnegative mu -> (forall a, In a (support mu) -> 0 <= f a) -> 0 <= expect mu f.
Proof. intros N P. rewrite <- (expect_zero mu (fun _ => 0)) at 1 by easy. now apply expect_le_on. Qed.

(** * Claims, one by one *)

Fixpoint all2 {A B} (ok : A -> B -> bool) (l : list A) (m : list B) : bool :=
  match l, m with
  | [], [] => true
  | a :: l, b :: m => ok a b && all2 ok l m
  | _, _ => false
  end.

Lemma all2_sound {A B} ok (P : A -> B -> Prop) l : forall m,
  (forall a b, In a l -> ok a b = true -> P a b) -> all2 ok l m = true -> Forall2 P l m.
Proof.
  induction l as [|a l IH]; intros [|b m] Sound; try easy. intros []%andb_prop. simpl in Sound. auto.
Qed.

Lemma forallb_sound {A} ok (P : A -> Prop) l :
  (forall a, In a l -> ok a = true -> P a) -> forallb ok l = true -> Forall P l.
Proof. rewrite forallb_forall, Forall_forall. auto. Qed.
