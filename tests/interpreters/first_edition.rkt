#lang plai
;; BCFAE in the style of PLAI's first edition: a procedure for a store, a global counter from 0, no `-`.

(define-type Value
  [numV (n number?)]
  [closureV (param symbol?) (body any/c) (env list?)]
  [boxV (location number?)])

(define-type Value×Store [v×s (value Value?) (store procedure?)])

(define (mtSub) '())
(define ((mtSto) location) (error 'store "no value at ~a" location))
(define ((aSto at value store) location) (if (= at location) value (store location)))

(define last-location -1)
(define (next-location)
  (set! last-location (add1 last-location))
  last-location)

(define (parse sexp) sexp)

(define (interp expr env store)
  (define (then e store next)
    (type-case Value×Store (interp e env store) [v×s (v s) (next v s)]))
  (match expr
    [(? number?) (v×s (numV expr) store)]
    [(? symbol?) (v×s (store (cdr (assq expr env))) store)]
    [(list '+ l r)
     (then l store (λ (a s1) (let ([n (numV-n a)]) (then r s1 (λ (b s2) (v×s (numV (+ n (numV-n b))) s2))))))]
    [(list 'if0 test yes no) (then test store (λ (v s1) (interp (if (zero? (numV-n v)) yes no) env s1)))]
    [(list 'fun (list x) body) (v×s (closureV x body env) store)]
    [(list 'newbox e) (then e store (λ (v s1) (let ([at (next-location)]) (v×s (boxV at) (aSto at v s1)))))]
    [(list 'setbox b e)
     (then b store (λ (bv s1) (let ([at (boxV-location bv)]) (then e s1 (λ (v s2) (v×s v (aSto at v s2)))))))]
    [(list 'openbox b) (then b store (λ (bv s1) (v×s (s1 (boxV-location bv)) s1)))]
    [(list 'seqn a b) (then a store (λ (v s1) (interp b env s1)))]
    [(list f a)
     (then f store
           (λ (fv s1)
             (define body (closureV-body fv))
             (then a s1 (λ (v s2)
                          (define at (next-location))
                          (interp body (cons (cons (closureV-param fv) at) (closureV-env fv)) (aSto at v s2))))))]))
