(** Reads the statements about views, expectations and networks, and the walks that prove them. *)

open Json
open Forms

let walk names : Json.t -> Model.walk_state list =
  list (fun json : Model.walk_state ->
      let get = record [ "state"; "visits"; "rank"; "outputs" ] json in
      { stage = history names (get "state");
        stage_visits = nullable amount (get "visits");
        stage_rank = rank (get "rank");
        stage_outputs = Option.value (nullable amount (get "outputs"))
          ~default:(Number.rational Q.zero) })

(** {1 A census} *)

let tables names json : Model.census_tables =
  let head json =
    let get = record [ "at"; "count" ] json in
    (packet names (get "at"), amount (get "count"))
  in
  let hop json =
    let get = record [ "from"; "to"; "count" ] json in
    ((packet names (get "from"), packet names (get "to")), amount (get "count"))
  in
  let get = record [ "fields"; "heads"; "hops"; "offered" ] json in
  { table_fields = list (field names) (get "fields");
    head_rows = list head (get "heads");
    hop_rows = list hop (get "hops");
    offered_rows = nullable (list head) (get "offered") }

let census names json : Model.census =
  let get = record [ "kind"; "program"; "input"; "count"; "tables" ] json in
  { census_program = program names (get "program");
    census_input = history names (get "input");
    census_count = amount (get "count");
    census_by = nullable (tables names) (get "tables") }

(** {1 A view of a distribution} *)

let view names json : Model.measure_view =
  match variant json with
  | "whole", result -> WholeLaw (dist names result)
  | "restrict", json ->
      let get = record [ "to"; "result" ] json in
      Restricted (set names (get "to"), dist names (get "result"))
  | "marginal", json ->
      let get = record [ "fields"; "result" ] json in
      Marginal (list (field names) (get "fields"), dist names (get "result"))
  | "transform", json ->
      let get, most = (record [ "basis"; "scott"; "cantor" ] json, 24) in
      let basis = list (history names) (get "basis") in
      if List.length basis > most then Refusal.unsupported "a basis of over %d histories" most;
      if List.length (items (get "cantor")) <> 1 lsl List.length basis then
        Refusal.bad "each subset of the basis needs one mass";
      Transformed (basis, list signed (get "scott"), list signed (get "cantor"))
  | _ -> expected "a view" json

let measure names json : Model.measure =
  let get = record [ "kind"; "program"; "input"; "n"; "max_len"; "view" ] json in
  { measure_program = program names (get "program");
    measure_input = dist names (get "input");
    measure_depth = nullable depth (get "n");
    measure_max_len = nullable length (get "max_len");
    measure_seen = view names (get "view") }

(** {1 Expectations} *)

let weight names json : Model.history_weight =
  match variant json with
  | "one", `Null -> WOne
  | "matches", t -> WMatches (predicate names t)
  | "path_length", `Null -> WPathLength
  | "crossings", `List [ t; u ] -> WCrossings (predicate names t, predicate names u)
  | "length", `Null -> WLength
  | _ -> expected "a weight" json

let sign json : Model.number_sign =
  match variant json with
  | "equal", `Null -> IsEqual
  | "unequal", `Null -> IsUnequal
  | "less", `Null -> IsLess
  | "at_most", `Null -> IsAtMost
  | "greater", `Null -> IsGreater
  | "at_least", `Null -> IsAtLeast
  | _ -> expected "a comparison of numbers" json

let rec query names json : Model.query =
  match variant json with
  | "non_empty", `Null -> QNonEmpty
  | "contains", b -> QContains (set names b)
  | "sum", w -> QSum (weight names w)
  | "average", w -> QAverage (weight names w)
  | "exists", t -> QExists (predicate names t)
  | "forall", t -> QForall (predicate names t)
  | "is", `List [ q; s; x ] -> QIs (query names q, sign s, signed x)
  | _ -> expected "a query" json

let expectations names json : Model.expectations =
  let value : Json.t -> Model.amount = function
    | `String "infinite" -> Infinitely
    | json -> Exactly (signed json)
  in
  let row json : Model.expected_row =
    let get = record [ "input"; "n"; "values" ] json in
    { row_input = dist names (get "input");
      row_depth = nullable depth (get "n");
      row_values = list value (get "values") }
  in
  let get = record [ "kind"; "program"; "max_len"; "queries"; "given"; "rows" ] json in
  { asked_program = program names (get "program");
    asked_max_len = nullable length (get "max_len");
    asked_queries = list (query names) (get "queries");
    asked_given = nullable (query names) (get "given");
    asked_rows = list row (get "rows") }

(** Where every query counts matching heads, the walk ends in a filter for those heads. The model
    has it as a predicate, and the keys of a certificate's chains as the union of their trees. *)
let with_filter_spelt_out names json (s : Model.expectations) (hint : Model.hints) : Model.hints =
  match Model.counted_heads s.asked_queries with
  | None -> hint
  | Some heads ->
      let tree query = snd (variant (snd (variant query))) in
      let trees = list tree (List.assoc "queries" (entries json)) in
      let union = program names (`List (`String "par" :: trees)) in
      let spelt_out p = if p = Model.Filter heads then union else p in
      fun body rest -> hint body (List.map spelt_out rest)

(** {1 Networks} *)

let link names json : Model.link =
  let get = record [ "from"; "port"; "to"; "capacity"; "delay" ] json in
  { link_from = value names (get "from");
    link_port = value names (get "port");
    link_to = value names (get "to");
    link_capacity = nullable signed (get "capacity");
    link_delay = nullable signed (get "delay") }

let traffic json : Model.traffic =
  let get = record [ "load"; "congestion"; "offered" ] json in
  { traffic_load = signed (get "load");
    traffic_congestion = nullable signed (get "congestion");
    traffic_offered = nullable signed (get "offered") }

let figures json : Model.figures =
  let get =
    record [ "n"; "throughput"; "mean_hops"; "mean_latency"; "max_load"; "max_congestion";
      "links" ] json
  in
  { figures_depth = nullable depth (get "n");
    throughput = signed (get "throughput");
    mean_hops = nullable signed (get "mean_hops");
    mean_latency = nullable signed (get "mean_latency");
    max_load = nullable signed (get "max_load");
    max_congestion = nullable signed (get "max_congestion");
    figures_links = list traffic (get "links") }

let network names json : Model.network =
  let get = record [ "kind"; "program"; "demand"; "links"; "stages" ] json in
  { network_program = program names (get "program");
    switch_field = field names (`String "sw");
    port_field = field names (`String "pt");
    network_demand = signed (get "demand");
    network_links = nullable (list (link names)) (get "links");
    network_figures = list figures (get "stages") }
