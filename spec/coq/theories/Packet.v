(** Packets. Every field has a value, all but finitely many have the value 0, and packets with the
    same values are equal. *)

From Coq Require Import Eqdep_dec Lia.
From ProbNetKAT Require Export Ordered.

Definition field := nat.
Definition value := nat.

(** Takes the zeros off the end of a list. *)
Fixpoint trim (l : list value) : list value :=
  match l with
  | [] => []
  | v :: rest => match v, trim rest with O, [] => [] | _, rest => v :: rest end
  end.

(** The values of the fields 0, 1, ..., up to the last that is not 0. *)
Record packet := { stored : list nat; stored_trimmed : trim stored = stored }.

Lemma trim_twice l : trim (trim l) = trim l.
Proof.
  induction l as [|v l IH]; auto. cbn [trim].
  destruct v, (trim l) as [|w m]; auto; remember (w :: m) as k; cbn [trim]; rewrite IH; now subst.
Qed.

Definition packet_of (l : list value) : packet := Build_packet (trim l) (trim_twice l).
Definition get (f : field) (pk : packet) : value := nth f (stored pk) O.

Fixpoint put (f : field) (v : value) (l : list value) : list value :=
  match f with O => v :: tl l | S f => hd O l :: put f v (tl l) end.

Definition update (f : field) (v : value) (pk : packet) : packet := packet_of (put f v (stored pk)).

(** All fields from this one on are 0. *)
Definition extent (pk : packet) : nat := length (stored pk).

(** The packet with the value [g f] in each field [f] below [n]. *)
Definition build (n : nat) (g : field -> value) : packet := packet_of (map g (seq 0 n)).

(** * A packet is its values *)

Lemma nth_trim l : forall f, nth f (trim l) O = nth f l O.
Proof.
  induction l as [|v l IH]; auto. intros [|f]; cbn [trim nth]; [|rewrite <- IH];
    destruct v, (trim l); auto. now destruct f.
Qed.

Lemma trim_ext l : forall m, (forall f, nth f l O = nth f m O) -> trim l = trim m.
Proof.
  assert (Zeros : forall m, (forall f, nth f m O = O) -> trim m = []).
  { induction m as [|w m IH]; auto. intros Z. cbn [trim]. rewrite (Z O : w = O), IH; auto.
    intros f. apply (Z (S f)). }
  induction l as [|v l IH]; intros m Same.
  - symmetry. apply Zeros. intros f. rewrite <- Same. now destruct f.
  - destruct m as [|w m]; [apply Zeros; intros f; rewrite Same; now destruct f|].
    cbn [trim]. now rewrite (Same O : v = w), (IH m (fun f => Same (S f))).
Qed.

Lemma stored_injective a b : stored a = stored b -> a = b.
Proof. destruct a, b. simpl. intros ->. f_equal. apply UIP_dec, list_eq_dec, Nat.eq_dec. Qed.

Lemma packet_ext a b : (forall f, get f a = get f b) -> a = b.
Proof. intros Same%trim_ext. apply stored_injective. now rewrite !stored_trimmed in Same. Qed.

Lemma get_packet_of f l : get f (packet_of l) = nth f l O.
Proof. apply nth_trim. Qed.

Lemma get_update g f v pk : get g (update f v pk) = if Nat.eqb g f then v else get g pk.
Proof.
  unfold update. rewrite get_packet_of. unfold get. generalize (stored pk). revert g.
  induction f as [|f IH]; intros [|g] [|w l]; simpl; rewrite ?IH; auto; now destruct g.
Qed.

Lemma get_beyond f pk : extent pk <= f -> get f pk = O.
Proof. apply nth_overflow. Qed.

Lemma get_build n g f : (n <= f -> g f = O) -> get f (build n g) = g f.
Proof.
  intros Zero. unfold build. rewrite get_packet_of. destruct (Nat.le_gt_cases n f).
  - rewrite nth_overflow, Zero; auto. now rewrite map_length, seq_length.
  - rewrite (nth_indep _ O (g O)) by now rewrite map_length, seq_length.
    now rewrite map_nth, seq_nth.
Qed.

#[export, refine] Instance packet_ordered : Ordered packet := { cmp a b := cmp (stored a) (stored b) }.
Proof.
  - intros a b. rewrite cmp_eq. split; [apply stored_injective | now intros ->].
  - intros. apply cmp_flip.
  - intros a b c. apply cmp_trans.
Defined.
