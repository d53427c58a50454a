(* Koka's five problems in OCaml, step for step as the guests in examples/c-guest have them. koka <problem> <size> *)

type colour = Red | Black
type tree = Leaf | Node of colour * tree * int * bool * tree

let is_red = function Node (Red, _, _, _, _) -> true | _ -> false

let balance_left l k v r = match l with
  | Node (_, Node (Red, a, xk, xv, b), yk, yv, c) | Node (_, a, xk, xv, Node (Red, b, yk, yv, c)) ->
    Node (Red, Node (Black, a, xk, xv, b), yk, yv, Node (Black, c, k, v, r))
  | Node (_, a, xk, xv, b) -> Node (Black, Node (Red, a, xk, xv, b), k, v, r)
  | Leaf -> Leaf

let balance_right l k v r = match r with
  | Node (_, Node (Red, a, xk, xv, b), yk, yv, c) | Node (_, a, xk, xv, Node (Red, b, yk, yv, c)) ->
    Node (Red, Node (Black, l, k, v, a), xk, xv, Node (Black, b, yk, yv, c))
  | Node (_, a, xk, xv, b) -> Node (Black, l, k, v, Node (Red, a, xk, xv, b))
  | Leaf -> Leaf

let rec insert t (key : int) value = match t with
  | Leaf -> Node (Red, Leaf, key, value, Leaf)
  | Node (c, l, k, _, r) when key = k -> Node (c, l, key, value, r)
  | Node (c, l, k, v, r) when key < k ->
    let left = insert l key value in
    if c = Black && is_red l then balance_left left k v r else Node (c, left, k, v, r)
  | Node (c, l, k, v, r) ->
    let right = insert r key value in
    if c = Black && is_red r then balance_right l k v right else Node (c, l, k, v, right)

let rec count_true = function Leaf -> 0 | Node (_, l, _, v, r) -> count_true l + Bool.to_int v + count_true r

let rbtree size keeps_versions =
  let rec fill key tree versions kept =
    if key < 0 then count_true tree + kept - List.length versions
    else
      let tree = match insert tree key (key mod 10 = 0) with Node (_, l, k, v, r) -> Node (Black, l, k, v, r) | Leaf -> Leaf in
      if keeps_versions && key mod 5 = 0 then fill (key - 1) tree (tree :: versions) (kept + 1) else fill (key - 1) tree versions kept in
  fill (size - 1) Leaf [] 0

let rec is_safe column distance = function
  | [] -> true
  | queen :: rest -> column <> queen && column <> queen + distance && column <> queen - distance && is_safe column (distance + 1) rest

let rec place column queens longer =
  if column = 0 then longer else place (column - 1) queens (if is_safe column 1 queens then (column :: queens) :: longer else longer)

let nqueens width =
  let rec boards rows = if rows = 0 then [ [] ] else List.fold_left (fun longer queens -> place width queens longer) [] (boards (rows - 1)) in
  List.length (boards width)

type op = Sum | Product
type expr = Number of int | X | Operation of op * expr * expr | Power of expr * expr | Log of expr

let computed op a b = if op = Sum then a + b else a * b

let rec make depth n =
  if depth = 0 then if n = 0 then X else Number n else Operation (Sum, make (depth - 1) (n + 1), make (depth - 1) (if n > 0 then n - 1 else 0))

let rec append op chain last = match chain with
  | Operation (own, a, b) when own = op -> Operation (op, a, append op b last)
  | _ -> Operation (op, chain, last)

let rec regroup = function Operation (op, a, b) -> append op (regroup a) (regroup b) | e -> e

let rec fold = function
  | Operation (op, a, b) -> (
    match (fold a, fold b) with
    | Number m, Number n -> Number (computed op m n)
    | Number m, (Operation (own, f, Number n) | Operation (own, Number n, f)) when own = op -> Operation (op, Number (computed op m n), f)
    | a, b -> Operation (op, a, b))
  | e -> e

let rec evaluate = function Number n -> n | Operation (op, a, b) -> computed op (evaluate a) (evaluate b) | _ -> 0

let cfold depth =
  let e = make depth 1 in
  let before = evaluate e in
  if evaluate (fold (regroup e)) = before then before else -1

let rec combine op a b =
  let unit = if op = Product then 1 else 0 in
  match (a, b) with
  | Number m, Number n -> Number (computed op m n)
  | (Number 0, _ | _, Number 0) when op = Product -> Number 0
  | (Number n, f | f, Number n) when n = unit -> f
  | _, Number _ -> combine op b a
  | Number m, Operation (own, Number n, f) when own = op -> combine op (Number (computed op m n)) f
  | _, Operation (own, (Number _ as n), f) when own = op -> combine op n (combine op a f)
  | Operation (own, f, g), _ when own = op -> combine op f (combine op g b)
  | _ -> Operation (op, a, b)

let power base exponent = match (base, exponent) with _, Number 0 -> Number 1 | _, Number 1 | Number 0, _ -> base | _ -> Power (base, exponent)

let rec derive = function
  | Number _ -> Number 0
  | X -> Number 1
  | Log f -> combine Product (derive f) (power f (Number (-1)))
  | Operation (Sum, f, g) -> combine Sum (derive f) (derive g)
  | Operation (Product, f, g) -> combine Sum (combine Product f (derive g)) (combine Product g (derive f))
  | Power (f, g) ->
    let of_base = combine Product (combine Product g (derive f)) (power f (Number (-1))) in
    let of_exponent = combine Product (match f with Number 1 -> Number 0 | _ -> Log f) (derive g) in
    combine Product (power f g) (combine Sum of_base of_exponent)

let rec count_leaves = function
  | Number _ | X -> 1
  | Log f -> count_leaves f
  | Operation (_, f, g) | Power (f, g) -> count_leaves f + count_leaves g

let deriv times =
  let rec repeat times e = if times = 0 then e else repeat (times - 1) (derive e) in
  count_leaves (repeat times (power X X))

let () =
  let size = int_of_string Sys.argv.(2) in
  let start = Sys.time () in
  let checksum = match Sys.argv.(1) with
    | "nqueens" -> nqueens size
    | "cfold" -> cfold size
    | "deriv" -> deriv size
    | name -> rbtree size (name = "rbtree-ck") in
  Printf.printf "{\"checksum\":\"%d\",\"wallMs\":%f}\n" checksum (1000. *. (Sys.time () -. start))
