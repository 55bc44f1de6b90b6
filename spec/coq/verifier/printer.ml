(** Says in words what [is_true_assertion] in Certificate.v says of a statement. It is trusted. *)

open Format
open Notation

let line out format = fprintf out ("@," ^^ format)
let labelled names out label p = line out "@[<hov 2>%s: %a@]" label (program names) p

let depth out = function
  | Some n -> fprintf out "approximant %a" natural n
  | None -> fprintf out "the exact limit"

let within out = Option.iter (fprintf out ", restricted to histories of at most %a packets" natural)

(** {1 Comparisons} *)

let comparison names out (s : Model.comparison_claim) =
  let input = if s.per_packet then "input of one history" else "input" in
  let direction lower upper = function
    | Some true -> line out "%s ⊑ %s on every %s%a" lower upper input within s.compared_scope.longest
    | Some false -> line out "%s ⋢ %s on some %s" lower upper input
    | None -> line out "nothing is said of %s ⊑ %s" lower upper
  in
  fprintf out "a comparison of two programs";
  direction "P" "Q" s.left_below;
  direction "Q" "P" s.right_below;
  if s.compared_scope.ignored <> [] then
    line out "with these fields set to 0 in the outputs: %a" (fields names) s.compared_scope.ignored;
  labelled names out "P" s.left_program;
  labelled names out "Q" s.right_program

(** {1 Counts and views} *)

let heads names out =
  List.iter (fun (at, count) -> line out "  %a  %a" (packet names) at number count)

let tables names out (t : Model.census_tables) =
  let hop ((older, newer), count) =
    line out "  %a → %a  %a" (packet names) older (packet names) newer number count
  in
  line out "heads, by %a:" (fields names) t.table_fields;
  heads names out t.head_rows;
  line out "adjacent packets:";
  List.iter hop t.hop_rows

let last_factor names out p =
  match List.rev (Model.opened p) with
  | last :: _ -> labelled names out "its last factor" last
  | [] -> ()

let census names out (s : Model.census) =
  let by (t : Model.census_tables) =
    tables names out t;
    t.offered_rows
    |> Option.iter (fun rows ->
           last_factor names out s.census_program;
           line out "heads before that factor:";
           heads names out rows)
  in
  fprintf out "expected counts in the exact limit";
  labelled names out "program" s.census_program;
  line out "input: {%a}" (history names) s.census_input;
  line out "output histories: %a" number s.census_count;
  Option.iter by s.census_by

let view names out : Model.measure_view -> unit = function
  | WholeLaw result -> line out "result:%a" (dist names) result
  | Restricted (b, result) -> line out "restricted to %a:%a" (set names) b (dist names) result
  | Marginal (kept, result) -> line out "the heads, by %a:%a" (fields names) kept (dist names) result
  | Transformed (basis, scott, cantor) ->
      let row a (x, y) = line out "  %a  %a  %a" number x number y (set names) a in
      line out "for each subset a of b = %a: μ(B_a), μ(A_ab), a" (set names) (Model.set_of basis);
      List.iter2 row (Model.subsets basis) (List.combine scott cantor)

let measure names out (s : Model.measure) =
  fprintf out "a view of %a%a" depth s.measure_depth within s.measure_max_len;
  labelled names out "program" s.measure_program;
  line out "input:%a" (dist names) s.measure_input;
  view names out s.measure_seen

(** {1 Expectations} *)

let weight names out : Model.history_weight -> unit = function
  | WOne -> fprintf out "size"
  | WMatches t -> fprintf out "count(%a)" (predicate names) t
  | WPathLength -> fprintf out "path-length"
  | WCrossings (t, u) -> fprintf out "crossings(%a, %a)" (predicate names) t (predicate names) u
  | WLength -> fprintf out "length"

let sign : Model.number_sign -> string = function
  | IsEqual -> "="
  | IsUnequal -> "!="
  | IsLess -> "<"
  | IsAtMost -> "<="
  | IsGreater -> ">"
  | IsAtLeast -> ">="

let rec query names out : Model.query -> unit = function
  | QNonEmpty -> fprintf out "nonempty"
  | QContains b -> fprintf out "contains(%a)" (set names) b
  | QSum w -> weight names out w
  | QAverage w -> fprintf out "average(%a)" (weight names) w
  | QExists t -> fprintf out "exists(%a)" (predicate names) t
  | QForall t -> fprintf out "forall(%a)" (predicate names) t
  | QIs (q, s, x) -> fprintf out "(%a %s %a)" (query names) q (sign s) number x

let expectations names out (s : Model.expectations) =
  let given out = Option.iter (fprintf out " | %a" (query names)) in
  let value q : Model.amount -> unit = function
    | Exactly x -> line out "  E[%a%a] = %a" (query names) q given s.asked_given number x
    | Infinitely -> line out "  E[%a] is infinite" (query names) q
  in
  let row previous (r : Model.expected_row) =
    if previous <> r.row_input then line out "input:%a" (dist names) r.row_input;
    line out "in %a:" depth r.row_depth;
    List.iter2 value s.asked_queries r.row_values;
    r.row_input
  in
  fprintf out "expected values%a" within s.asked_max_len;
  labelled names out "program" s.asked_program;
  ignore (List.fold_left row [] s.asked_rows)

(** {1 Networks} *)

let network names out (s : Model.network) =
  let figure name = Option.iter (fprintf out ", %s %a" name number) in
  let link (l : Model.link) (t : Model.traffic) =
    let value = value names in
    line out "  %a, port %a → %a: " value l.link_from value l.link_port value l.link_to;
    fprintf out "load %a" number t.traffic_load;
    figure "capacity" l.link_capacity;
    figure "congestion" t.traffic_congestion;
    figure "delay" l.link_delay;
    figure "offered" t.traffic_offered
  in
  let figures (f : Model.figures) =
    let summary name = Option.iter (line out "  %s %a" name number) in
    line out "in %a:" depth f.figures_depth;
    summary "throughput" (Some f.throughput);
    summary "max_load" f.max_load;
    summary "max_congestion" f.max_congestion;
    summary "mean_hops" f.mean_hops;
    summary "mean_latency" f.mean_latency;
    Option.iter (fun links -> List.iter2 link links f.figures_links) s.network_links
  in
  let offers (f : Model.figures) =
    List.exists (fun t -> t.Model.traffic_offered <> None) f.figures_links
  in
  fprintf out "the figures of a network, with switches and ports in the fields %a" (fields names)
    [ s.switch_field; s.port_field ];
  labelled names out "program" s.network_program;
  if List.exists offers s.network_figures then last_factor names out s.network_program;
  line out "total demand: %a" number s.network_demand;
  List.iter figures s.network_figures

let fact names out : Model.fact -> unit = function
  | SOrder (mu, nu, holds) ->
      fprintf out "left %s right" (if holds then "⊑" else "⋢");
      line out "left:%a" (dist names) mu;
      line out "right:%a" (dist names) nu
  | SEval (p, input, n, max_len, result) ->
      fprintf out "%a%a" depth n within max_len;
      labelled names out "program" p;
      line out "input: %a" (set names) input;
      line out "result:%a" (dist names) result
  | SCompare s -> comparison names out s
  | SCensus s -> census names out s
  | SMeasure s -> measure names out s
  | SExpect s -> expectations names out s
  | SNetwork s -> network names out s

(** {1 Laws} *)

let law names out (l : Model.law) =
  let sort : Terms.sort -> string = function
    | Program SPred -> "pred"
    | Program SDet -> "det"
    | Program SProg -> "prog"
    | Weight -> "weight"
    | Value -> "value"
  in
  let binder out (x, s) = fprintf out "%a: %s" (variable names) x (sort s) in
  let claim label (c : Model.claim) =
    let sign = if c.claim_equal then "==" else "<=" in
    line out "@[<hov 2>%s%a@ %s %a@]" label (term names) c.claim_left sign (term names) c.claim_right
  in
  let variables = Terms.variables l in
  if variables <> [] then line out "@[<hov 2>for all %a@]" (separated ",@ " binder) variables;
  List.iter (claim "if ") l.law_hypotheses;
  claim (if l.law_hypotheses = [] then "" else "then ") l.law_conclusion

let theorem (names : Names.t) out (name, (finding : Model.finding)) =
  let says format = line out ("@[<v 2>%a " ^^ format ^^ "@]") word (Names.key names.theorems name) in
  match finding with
  | Proved l -> says "is true:%a" (law names) l
  | Refuted l -> says "is false; it is not so that:%a" (law names) l
  | Found s -> says "is %a" (fact names) s

let assertion names out : Model.assertion -> unit = function
  | OneFact s -> fact names out s
  | Theory theorems ->
      fprintf out "findings on theorems; a law is about all inputs, in the limit";
      List.iter (theorem names out) theorems

let certified names out assertions =
  pp_set_geometry out ~max_indent:80 ~margin:100;
  List.iter (fprintf out "@[<v>certified: %a@]@." (assertion names)) assertions
