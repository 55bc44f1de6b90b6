(** Queries (§8): random variables on sets of histories, and how much of a set each depends on. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Measure.

Inductive history_weight :=
| WOne
| WMatches (t : predicate)
| WPathLength
| WCrossings (from to : predicate)
| WLength.

Inductive number_sign := IsEqual | IsUnequal | IsLess | IsAtMost | IsGreater | IsAtLeast.

Inductive query :=
| QNonEmpty
| QContains (b : set)
| QSum (w : history_weight)
| QAverage (w : history_weight)
| QExists (t : predicate)
| QForall (t : predicate)
| QIs (q : query) (s : number_sign) (x : Q).

Definition weight_of (w : history_weight) : history -> Q :=
  match w with
  | WOne => fun _ => 1
  | WMatches t => fun h => indicator (holds t h)
  | WPathLength => fun h => of_nat (Nat.div2 (len h)) + 1
  | WCrossings t u => along (fun hop => indicator (holds t (fst hop, []) && holds u (snd hop, [])))
  | WLength => fun h => of_nat (len h)
  end.

Definition sign_holds (s : number_sign) (c : comparison) : bool :=
  match s, c with
  | (IsEqual | IsAtMost | IsAtLeast), Eq | (IsUnequal | IsLess | IsAtMost), Lt
  | (IsUnequal | IsGreater | IsAtLeast), Gt => true
  | _, _ => false
  end.

Definition has_match (keep : history -> bool) (a : set) : bool := existsb keep (members a).

Fixpoint query_of (q : query) : set -> Q :=
  match q with
  | QNonEmpty => fun a => indicator (has_match (fun _ => true) a)
  | QContains b => fun a => indicator (basic b a)
  | QSum w => sum_over (weight_of w)
  | QAverage w => fun a => sum_over (weight_of w) a / of_nat (Nat.max 1 (size a))
  | QExists t => fun a => indicator (has_match (holds t) a)
  | QForall t => fun a => indicator (negb (has_match (holds (Not t)) a))
  | QIs q s x => fun a => indicator (sign_holds s (query_of q a ?= x))
  end.

(** * How much of a set a query sees *)

Fixpoint query_sight (q : query) : sight :=
  match q with
  | QNonEmpty | QExists _ | QForall _ => SeesHeads
  | QContains b => sight_of (members b)
  | QSum _ | QAverage _ => SeesAll
  | QIs q _ _ => query_sight q
  end.

Definition both_sights (s t : sight) : sight :=
  match s, t with
  | SeesHeads, SeesHeads => SeesHeads
  | SeesShort k, SeesShort l => SeesShort (Nat.max k l)
  | _, _ => SeesAll
  end.

Definition sight_covers (wide narrow : sight) : bool :=
  match wide, narrow with
  | SeesAll, _ | SeesHeads, SeesHeads => true
  | SeesShort k, SeesShort l => Nat.leb l k
  | _, _ => false
  end.

Lemma match_of_heads t a : has_match (holds t) (heads_of a) = has_match (holds t) a.
Proof.
  apply eq_true_iff_eq. unfold has_match, heads_of. rewrite !existsb_exists.
  setoid_rewrite <- mem_iff. setoid_rewrite mem_image. split.
  - intros (k & (h & <- & I) & T). exists h. now rewrite (holds_head t h (fst h, [])).
  - intros (h & I & T). exists (fst h, []). rewrite (holds_head t _ h); eauto.
Qed.

Lemma query_sees s q : sight_covers s (query_sight q) = true -> sees s (query_of q).
Proof.
  destruct s as [|k|]; [| |easy]; induction q; try easy; intros C a; cbn [query_of in_sight] in *;
    try (now rewrite (IHq C a)); rewrite ?match_of_heads; try easy.
  - change (fun _ => true) with (holds Skip). now rewrite match_of_heads.
  - apply Nat.leb_le in C. assert (I : b ⊆ of_list (members b)) by now rewrite of_members.
    now rewrite <- (basic_within b _ _ I), inter_in_sight, basic_within.
Qed.

(** * What a walk must remember for a query *)

(** The value on a set of one history depends only on its head. *)
Fixpoint is_by_head (q : query) : bool :=
  match q with
  | QNonEmpty | QExists _ | QForall _ | QSum (WOne | WMatches _) | QAverage (WOne | WMatches _) =>
      true
  | QIs q _ _ => is_by_head q
  | _ => false
  end.

Definition memory_suffices (m : memory) (q : query) : bool :=
  is_by_head q ||
  match q with
  | QSum w | QAverage w =>
      match m, w with HeadOnly, _ | HeadPair, WPathLength => false | _, _ => true end
  | _ => false
  end.

Lemma sum_on_one w h : query_of (QSum w) (only h) == weight_of w h.
Proof. apply sum_over_only. Qed.

Lemma average_on_one w h : query_of (QAverage w) (only h) == weight_of w h.
Proof. cbn [query_of]. rewrite sum_over_only. change (of_nat _) with 1. field. Qed.

Lemma by_head_sound q : is_by_head q = true -> by_head_only (fun h => query_of q (only h)).
Proof.
  induction q as [| |w|w|t|t|q IH]; try easy; intros B h; rewrite ?sum_on_one, ?average_on_one.
  1-2: destruct w; try easy; cbn [weight_of]; now rewrite (holds_head t h (fst h, [])).
  1-2: cbn [query_of has_match only add insert members empty existsb holds];
    now rewrite (holds_head t h (fst h, [])).
  cbn [query_of]. now rewrite (IH B h).
Qed.

Lemma of_nat_plus m n : of_nat (m + n) == of_nat m + of_nat n.
Proof. unfold of_nat. now rewrite Nat2Z.inj_add, inject_Z_plus. Qed.

Lemma len_extend older k : len (extend older k) = (len k + length older)%nat.
Proof. unfold len, extend. cbn [snd]. now rewrite app_length. Qed.

Lemma length_shifts m : shifts m (weight_of WLength).
Proof.
  intros older. exists (of_nat (length older) - of_nat (length (remembered m older))). intros k.
  cbn [weight_of]. rewrite !len_extend, !of_nat_plus. ring.
Qed.

Lemma path_length_shifts : shifts HeadPairParity (weight_of WPathLength).
Proof.
  intros older. assert
    (exists j, length older = length (remembered HeadPairParity older) + 2 * j)%nat as [j J].
  { destruct older as [|last rest]; [now exists O|]. cbn [remembered]. destruct (Nat.even _) eqn:Even.
    - apply Nat.even_spec in Even as [j J]. exists j. simpl. lia.
    - apply (f_equal negb), Nat.odd_spec in Even as [j J]. exists j. simpl. lia. }
  exists (of_nat j). intros k. cbn [weight_of]. rewrite !len_extend, J, !Nat.div2_div.
  rewrite Nat.add_assoc, (Nat.mul_comm 2), Nat.div_add, of_nat_plus by easy. ring.
Qed.

Lemma memory_suffices_sound m q : memory_suffices m q = true ->
  countable m (fun h => query_of q (only h)).
Proof.
  intros [B%by_head_sound|Enough]%orb_prop; [now left|].
  assert (Weights : forall w, match m, w with HeadOnly, _ | HeadPair, WPathLength => false |
    _, _ => true end = true ->
    countable m (weight_of w)).
  { intros [|t| |t u|] E;
      [now left | left; intros h; cbn [weight_of]; now rewrite (holds_head t h (fst h, [])) |..];
      destruct m; try easy; try (now apply along_countable); right; split;
        auto using length_shifts, path_length_shifts; easy. }
  destruct q; try easy; apply (countable_ext m (weight_of w)); auto using sum_on_one, average_on_one.
Qed.

(** A weight is at least what it gives to the head alone. *)
Lemma weight_of_head w h : 0 <= weight_of w (fst h, []) <= weight_of w h.
Proof.
  destruct w as [|t| |t u|]; cbn [weight_of].
  - easy.
  - rewrite (holds_head t h (fst h, [])) by easy. split; [apply indicator_bounds | lra].
  - generalize (of_nat_nonnegative (Nat.div2 (len h))).
    change (of_nat (Nat.div2 (len (fst h, [])))) with 0. lra.
  - split; [easy|]. apply expect_nonnegative;
      [apply each_nonnegative | intros; apply indicator_bounds].
  - unfold len. cbn [snd length]. rewrite !of_nat_succ.
    generalize (of_nat_nonnegative (length (snd h))). change (of_nat O) with 0. lra.
Qed.

Lemma query_nonnegative q a : 0 <= query_of q a.
Proof.
  assert (Sum : forall w, 0 <= sum_over (weight_of w) a).
  { intros w. apply expect_nonnegative; [apply each_nonnegative|]. intros h _.
    generalize (weight_of_head w h). lra. }
  destruct q; try apply indicator_bounds; cbn [query_of]; auto.
  apply Qmult_le_0_compat; auto using Qinv_le_0_compat, of_nat_nonnegative.
Qed.
