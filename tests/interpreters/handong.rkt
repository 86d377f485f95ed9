#lang plai
;; Boxes, variables and refun in Handong's style: parameters in cells, updates shadow, `run` takes three.

(define-type Expr
  [num (n number?)]
  [id (name symbol?)]
  [arith (op procedure?) (lhs Expr?) (rhs Expr?)]
  [fun (param symbol?) (body Expr?)]
  [refun (param symbol?) (body Expr?)]
  [app (f Expr?) (arg Expr?)]
  [newbox (init Expr?)]
  [setbox (target Expr?) (new Expr?)]
  [openbox (target Expr?)]
  [setvar (name symbol?) (new Expr?)]
  [seqn (a Expr?) (b Expr?)])

(define-type Value
  [numV (n number?)]
  [closureV (param symbol?) (body Expr?) (ds DefrdSub?)]
  [refclosV (param symbol?) (body Expr?) (ds DefrdSub?)]
  [boxV (address integer?)])

(define-type DefrdSub [mtSub] [aSub (name symbol?) (address integer?) (rest DefrdSub?)])
(define-type Store [mtSto] [aSto (address integer?) (value Value?) (rest Store?)])
(define-type Value*Store [v*s (value Value?) (store Store?)])

(define (parse sexp)
  (match sexp
    [(? number?) (num sexp)]
    [(? symbol?) (id sexp)]
    [(list '+ l r) (arith + (parse l) (parse r))]
    [(list '- l r) (arith - (parse l) (parse r))]
    [(list 'fun (list x) b) (fun x (parse b))]
    [(list 'refun (list x) b) (refun x (parse b))]
    [(list 'newbox e) (newbox (parse e))]
    [(list 'setbox b e) (setbox (parse b) (parse e))]
    [(list 'openbox b) (openbox (parse b))]
    [(list 'setvar x e) (setvar x (parse e))]
    [(list 'seqn a b) (seqn (parse a) (parse b))]
    [(list f a) (app (parse f) (parse a))]
    [_ (error 'parse "bad syntax: ~a" sexp)]))

(define (lookup x ds)
  (type-case DefrdSub ds
    [mtSub () (error 'lookup "free identifier")]
    [aSub (name address rest) (if (eq? name x) address (lookup x rest))]))

(define (fetch a st)
  (if (= a (aSto-address st)) (aSto-value st) (fetch a (aSto-rest st))))

(define (malloc st)
  (if (mtSto? st) 1 (max (add1 (aSto-address st)) (malloc (aSto-rest st)))))

(define (then expr ds st next)
  (define result (interp expr ds st))
  (next (v*s-value result) (v*s-store result)))

(define (interp expr ds st)
  (type-case Expr expr
    [num (n) (v*s (numV n) st)]
    [id (x) (v*s (fetch (lookup x ds) st) st)]
    [arith (op l r)
           (then l ds st (λ (a s1)
                           (define n (numV-n a))
                           (then r ds s1 (λ (b s2) (v*s (numV (op n (numV-n b))) s2)))))]
    [fun (x b) (v*s (closureV x b ds) st)]
    [refun (x b) (v*s (refclosV x b ds) st)]
    [app (f arg)
         (then f ds st
               (λ (fv s1)
                 (type-case Value fv
                   [closureV (x b saved)
                             (then arg ds s1 (λ (v s2) (interp b (aSub x (malloc s2) saved) (aSto (malloc s2) v s2))))]
                   [refclosV (x b saved) (interp b (aSub x (lookup (id-name arg) ds) saved) s1)]
                   [else (error 'interp "not a function")])))]
    [newbox (e) (then e ds st (λ (v s1) (v*s (boxV (malloc s1)) (aSto (malloc s1) v s1))))]
    [setbox (b e)
            (then b ds st (λ (bv s1)
                            (define a (boxV-address bv))
                            (then e ds s1 (λ (v s2) (v*s v (aSto a v s2))))))]
    [openbox (b) (then b ds st (λ (bv s1) (v*s (fetch (boxV-address bv) s1) s1)))]
    [setvar (x e) (let ([a (lookup x ds)]) (then e ds st (λ (v s1) (v*s v (aSto a v s1)))))]
    [seqn (a b) (then a ds st (λ (v s1) (interp b ds s1)))]))

(define (run sexp ds st) (interp (parse sexp) ds st))

(run '{newbox 1} (mtSub) (mtSto))
(test (run '{+ 1 2} (mtSub) (mtSto)) (v*s (numV 3) (mtSto)))
(test (run '{openbox {newbox 1}} (mtSub) (mtSto)) (v*s (numV 2) (mtSto)))
(test/exn (run 'x (mtSub) (mtSto)) "free identifier")
