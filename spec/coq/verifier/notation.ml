(** The model's numbers, sets and programs as text, in the syntax of the language. It is trusted. *)

open Format

let number out r = pp_print_string out (Q.to_string (Number.of_rational r))
let natural out n = pp_print_int out (Number.of_nat n)
let separated by print = pp_print_list ~pp_sep:(fun out () -> fprintf out by) print

(** A name in ASCII, so that two names never look alike. Other bytes are written as [\xNN]. *)
let word out text =
  let char c =
    if ' ' < c && c <= '~' && c <> '\\' then pp_print_char out c
    else fprintf out "\\x%02X" (Char.code c)
  in
  String.iter char text

let field (names : Names.t) out f = word out (Names.key names.fields f)
let fields names out fs =
  if fs = [] then fprintf out "no field" else separated ", " (field names) out fs
let value (names : Names.t) out v = word out (Names.spelling (Names.key names.values v))

let packet names out pk =
  let entry out (f, v) = fprintf out "%a=%a" word f word (Names.spelling v) in
  fprintf out "[%a]" (separated ", " entry) (Names.given names pk)

let history names out (head, earlier) = separated "::" (packet names) out (head :: earlier)

let set names out a =
  let key (head, earlier) = (List.length earlier, List.map (Names.given names) (head :: earlier)) in
  let members = List.sort (fun h k -> compare (key h) (key k)) (Model.histories_of a) in
  fprintf out "@[<hov 1>{%a}@]" (separated ",@ " (history names)) members

(** One outcome a line. *)
let dist names out mu = List.iter (fun (a, p) -> fprintf out "@,  %a  %a" number p (set names) a) mu

(** {1 Programs}

    A list of operands ends in a neutral one, which is left out. *)

let rec factors : Model.program -> Model.program list = function
  | Seq (p, Filter (And (Skip, Skip))) -> [ p ]
  | Seq (p, q) -> p :: factors q
  | Filter (And (t, u)) -> factors (Filter t) @ factors (Filter u)
  | p -> [ p ]

let rec branches : Model.program -> Model.program list = function
  | Par (p, Filter (Or (Drop, Drop))) -> [ p ]
  | Par (p, q) -> p :: branches q
  | Filter (Or (t, u)) -> branches (Filter t) @ branches (Filter u)
  | p -> [ p ]

(** The options of a choice that is reached with the probability [left]. *)
let rec options left : Model.program -> (Q.t * Model.program) list = function
  | Choice (r, p, q) ->
      let taken = Q.mul left (Number.of_rational r) in
      (taken, p) :: options (Q.sub left taken) q
  | Filter (Or (Drop, Drop)) when Q.sign left = 0 -> []
  | p -> [ (left, p) ]

(** How tightly a construct binds. *)
type level = Union | Coin | Sequence | Primitive | Atom

let bracketed ~context level out print =
  if level < context then fprintf out "@[<hov 1>(%t)@]" print else fprintf out "@[<hov>%t@]" print

let rec operand names context out (p : Model.program) =
  let at level = bracketed ~context level out and sub = operand names in
  let primitive f sign v = at Primitive (dprintf "%a%s%a" (field names) f sign (value names) v) in
  match p with
  | Filter Drop -> fprintf out "drop"
  | Filter Skip -> fprintf out "skip"
  | Dup -> fprintf out "dup"
  | Filter (Test (f, v)) -> primitive f "=" v
  | Filter (Not (Test (f, v))) -> primitive f "!=" v
  | Assign (f, v) -> primitive f "<-" v
  | Filter (Not t) -> at Primitive (dprintf "!%a" (sub Atom) (Filter t))
  | Par _ | Filter (Or _) -> at Union (dprintf "%a" (separated "@ & " (sub Coin)) (branches p))
  | Seq _ | Filter (And _) -> at Sequence (dprintf "%a" (separated ";@ " (sub Primitive)) (factors p))
  | Star p -> fprintf out "%a*" (sub Atom) p
  | Unroll (p, k) -> fprintf out "%a^(%a)" (sub Atom) p natural k
  | Choice _ -> (
      let option out (r, p) = fprintf out "%s: %a" (Q.to_string r) (sub Union) p in
      match options Q.one p with
      | [ (r, p); (_, q) ] ->
          at Coin (dprintf "%a@ +[%s] %a" (sub Sequence) p (Q.to_string r) (sub Sequence) q)
      | all -> fprintf out "@[<hov 2>choose {@ %a }@]" (separated ",@ " option) all)

let program names = operand names Union
let predicate names out t = program names out (Filter t)

(** {1 Terms}

    A variable is marked with [?], so that it is never taken for a constant. *)

let variable (names : Names.t) out x = fprintf out "?%a" word (Names.key names.variables x)

let rec chance names out : Model.chance -> unit = function
  | WConstant r -> number out r
  | WVariable x -> variable names out x
  | WComplement r -> fprintf out "(1 - %a)" (chance names) r
  | WProduct (r, s) -> fprintf out "(%a * %a)" (chance names) r (chance names) s

let rec subterm names context out (t : Model.term) =
  let at level = bracketed ~context level out and sub = subterm names in
  let primitive f sign : Model.operand -> unit = function
    | OConstant v -> at Primitive (dprintf "%a%s%a" (field names) f sign (value names) v)
    | OVariable x -> at Primitive (dprintf "%a%s%a" (field names) f sign (variable names) x)
  in
  match t with
  | TDrop -> fprintf out "drop"
  | TSkip -> fprintf out "skip"
  | TDup -> fprintf out "dup"
  | TTest (f, v) -> primitive f "=" v
  | TSet (f, v) -> primitive f "<-" v
  | TVariable (_, x) -> variable names out x
  | TNot t -> at Primitive (dprintf "!%a" (sub Atom) t)
  | TPar (p, q) -> at Union (dprintf "%a@ & %a" (sub Coin) p (sub Union) q)
  | TSeq (p, q) -> at Sequence (dprintf "%a;@ %a" (sub Primitive) p (sub Sequence) q)
  | TChoice (r, p, q) ->
      at Coin (dprintf "%a@ +[%a] %a" (sub Sequence) p (chance names) r (sub Sequence) q)
  | TStar p -> fprintf out "%a*" (sub Atom) p
  | TUnroll (p, k) -> fprintf out "%a^(%a)" (sub Atom) p natural k

let term names = subterm names Union
