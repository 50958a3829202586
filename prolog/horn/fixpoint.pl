:- module(fixpoint,
          [ open_contexts/2,            % :Compute, -Contexts
            next_contexts/2,            % +Contexts0, -Contexts
            close_contexts/1,           % +Contexts
            contexts_beside/4,          % +Contexts0, +Table, +Last, -Contexts
            solved/3,                   % +Rules, +Key, -Value
            known/3,                    % +Rules, +Key, -Value
            value/4,                    % +Frame, +Key, -Value, -Final
            numbered_core/3,            % +Rules, +Atoms, -Core
            core_atoms/3,               % +Rules, +Core, -Atoms
            is_known/2,                 % +Frame, +Key
            frame_rules/2,              % +Frame, -Rules
            depends_on/2,               % +Frame, +Key
            on_circle/1,                % +Frame
            so_far/2,                   % +Frame, +Value
            note/2,                     % +Frame, +Note
            noted/2,                    % +Frame, -Note
            lasting/3,                  % +Rules, +Key, -Value
            keep_lasting/4,             % +Rules, +Key, +Value, +Read
            withdrawn/3                 % +Contexts, +Keys, -Gone
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../absorption/fields').
:- use_module('../absorption/tables').
:- use_module('../support/tries').

:- meta_predicate open_contexts(4, -).

/** <module> Values that depend on each other, computed on demand and shared

Takes a Key, and gives its value: the least fixpoint of call(Compute, Key, Previous, Frame, Value),
which reads other keys through the Frame and must not give less than Previous, or `none` at first.

Keys are evaluated depth first, so one that reaches no circle is computed once, from final values.
The others stay private to the thread and are computed again whenever something that they read has
grown. Then Compute gets last(Previous) to finish each, and they are published together.

The key of a _plain_ context is its core, an atom or a list. Its value lasts until an edit withdraws
something that it has read. Any other key has a core as its second argument, and lasts for one
version of the TBox. Its value may rest on choices, so one thread at a time computes such keys.
Whatever has an atom of a query in its core goes to the scratch table of the test.
*/

:- set_prolog_flag(optimise, true).

%!  open_contexts(:Compute, -Contexts) is det.
%!  next_contexts(+Contexts0, -Contexts) is det.
%!  close_contexts(+Contexts) is det.
%   The next ones are for the next version, and keep only what is plain.

open_contexts(Compute, contexts(Plain, Readers, Whole, Mutex, Compute)) :-
    maplist(trie_new, [Plain, Readers, Whole]),
    trie_insert(Readers, none),         % a trie that has become empty cannot be enumerated
    mutex_create(Mutex).

next_contexts(contexts(Plain, Readers, Old, Mutex, Compute),
              contexts(Plain, Readers, Whole, Mutex, Compute)) :-
    trie_destroy(Old),
    trie_new(Whole).

close_contexts(contexts(Plain, Readers, Whole, _, _)) :- maplist(trie_destroy, [Plain, Readers, Whole]).

%!  contexts_beside(+Contexts0, +Table, +Last, -Contexts) is det.
%   Contexts keeps what is not plain in the trie Table, if it has no atom after Last.

contexts_beside(contexts(Plain, Readers, _, Mutex, Compute), Table, Last,
                contexts(Plain, Readers, Table-Last, Mutex, Compute)).

home(Key, Rules, Home) :-
    field(contexts, Rules, contexts(Plain, _, Whole, _, _)),
    field(last_atom, Rules, Own),
    (   integer(Key) -> Table = Plain, Core = Key, Last = Own
    ;   Key = [_|_] -> Table = Plain, Core = Key, Last = Own
    ;   arg(2, Key, Core), ( Whole = Table-Last -> true ; Table = Whole, Last = Own )
    ),
    (   (   integer(Core) -> Core =< Last
        ;   Core = set(Number) -> Number > 0
        ;   all_within(Core, Last)
        )
    ->  Home = Table
    ;   field(scratch, Rules, Home)
    ).

all_within([], _).
all_within([Atom|Atoms], Last) :- carried(Atom, _, Filler), Filler =< Last, all_within(Atoms, Last).

%!  numbered_core(+Rules, +Atoms, -Core) is det.
%!  core_atoms(+Rules, +Core, -Atoms) is det.
%   Core is a short name for the ordered set Atoms, for the keys that are not plain.

numbered_core(_, [Atom], Core) :- !, Core = Atom.
numbered_core(Rules, Atoms, set(Number)) :-
    ( Atoms = [First|_], First < 0 -> maplist(unsigned, Atoms, Unsigned) ; Unsigned = Atoms ),
    home(core(of, Unsigned), Rules, Home),
    (   trie_lookup(Home, core(Atoms), Known)
    ->  Number = Known
    ;   ( trie_lookup(Home, cores, Last) -> true ; Last = 0 ),
        ( field(scratch, Rules, Home) -> Number is Last - 1 ; Number is Last + 1 ),
        trie_update(Home, cores, Number),
        trie_insert(Home, atoms(Number), Atoms),
        trie_insert(Home, core(Atoms), Number)
    ).

unsigned(Key, Atom) :- Atom is abs(Key).

core_atoms(Rules, Core, Atoms) :-
    (   Core = set(Number)
    ->  home(core(of, Core), Rules, Home), trie_lookup(Home, atoms(Number), Atoms)
    ;   integer(Core) -> Atoms = [Core]
    ;   Atoms = Core
    ).

is_plain(Key) :- ( integer(Key) -> true ; Key = [_|_] ).

%!  solved(+Rules, +Key, -Value) is det.

solved(Rules, Key, Value) :-
    home(Key, Rules, Home),
    (   is_plain(Key)
    ->  solve(Rules, plain, Key, Home, Value)
    ;   field(contexts, Rules, contexts(_, _, _, Mutex, _)),
        with_mutex(Mutex, solve(Rules, whole, Key, Home, Value))
    ).

solve(Rules, Stratum, Key, Home, Value) :-
    (   trie_lookup(Home, Key, Known)
    ->  Value = Known
    ;   trie_new(Open),
        Run = run(Rules, Open, Stratum, 0, 0),
        evaluate(Run, Key, Home, _, Found, Final),
        (   Final == true, arg(5, Run, 0)
        ->  Value = Found
        ;   iterate(Run),
            forall(waiting(Run, Id, Own), finish(Run, Id, Own)),
            sig_atomic(catch(publish_all(Run), Error, ( publish_all(Run), throw(Error) ))),
            trie_lookup(Home, Key, Value)
        ),
        trie_destroy(Open)
    ).

evaluate(Run, Key, Home, Id, Value, Final) :-
    Run = run(_, Open, _, _, _),
    counted(4, Run, Id),
    trie_insert(Open, id(Key), Id),
    computed(Run, Id, Key, Home, none, Value, Final),
    (   Final == true
    ->  trie_share(Home, Key, Value)
    ;   counted(5, Run, Place),
        trie_insert(Open, waiting(Place), Id-Key),
        grown(Open, Id, Value)
    ).

counted(Counter, Run, Next) :- arg(Counter, Run, Last), Next is Last + 1, nb_setarg(Counter, Run, Next).

computed(Run, Id, Key, Home, Previous, Value, Final) :-
    Run = run(Rules, _, _, _, _),
    field(contexts, Rules, contexts(Plain, Edges, _, _, Compute)),
    ( Home == Plain -> Readers = Edges ; Readers = none ),
    Frame = frame(Run, Id, Key, Readers, true),
    call(Compute, Key, Previous, Frame, Value),
    !,
    arg(5, Frame, Final).

grown(Open, Id, Value) :-
    trie_replace(Open, value(Id), Value),
    forall(trie_gen(Open, reader(Id, Reader), _), trie_update(Open, stale(Reader), true)).

iterate(Run) :-
    arg(2, Run, Open),
    Round = round(idle),
    forall(( waiting(Run, Id, Key), trie_lookup(Open, stale(Id), true) ),
           ( nb_setarg(1, Round, busy), again(Run, Id, Key) )),
    ( Round = round(busy) -> iterate(Run) ; true ).

waiting(run(_, Open, _, _, Count), Id, Key) :-
    between(1, Count, Place),
    trie_lookup(Open, waiting(Place), Id-Key).

again(Run, Id, Key) :-
    Run = run(Rules, Open, _, _, _),
    trie_update(Open, stale(Id), false),
    trie_lookup(Open, value(Id), Previous),
    duplicate_term(Previous, Copy),
    home(Key, Rules, Home),
    computed(Run, Id, Key, Home, Copy, Value, _),
    ( Value == Previous -> true ; grown(Open, Id, Value) ).

finish(Run, Id, Key) :-
    arg(2, Run, Open),
    trie_lookup(Open, value(Id), Previous),
    computed(Run, Id, Key, none, last(Previous), Value, _),
    trie_replace(Open, value(Id), Value).

publish_all(Run) :-
    Run = run(Rules, Open, _, _, _),
    forall(waiting(Run, Id, Key),
           ( trie_lookup(Open, value(Id), Value), home(Key, Rules, Home), trie_share(Home, Key, Value) )).

%!  known(+Rules, +Key, -Value) is semidet.

known(Rules, Key, Value) :- home(Key, Rules, Home), trie_lookup(Home, Key, Value).

%!  value(+Frame, +Key, -Value, -Final) is det.
%   Value is the caller's own copy. Unless Final is `true` it may grow, and may still be `none`.

value(Frame, Key, Value, Final) :-
    Frame = frame(Run, Reader, _, _, _),
    Run = run(Rules, Open, Stratum, _, _),
    depends_on(Frame, Key),
    home(Key, Rules, Home),
    (   trie_lookup(Home, Key, Known)
    ->  Value = Known, Final = true
    ;   Stratum == whole, is_plain(Key)
    ->  solve(Rules, plain, Key, Home, Value), Final = true
    ;   (   trie_lookup(Open, id(Key), Id)
        ->  Final = false,
            ( trie_lookup(Open, value(Id), Known) -> Value = Known ; Value = none )
        ;   evaluate(Run, Key, Home, Id, Value, Final)
        ),
        (   Final == true
        ->  true
        ;   on_circle(Frame),
            trie_update(Open, reader(Id, Reader), true)
        )
    ).

%!  is_known(+Frame, +Key) is semidet.
%   Key has a value, or is being computed.

is_known(frame(run(Rules, Open, _, _, _), _, _, _, _), Key) :-
    home(Key, Rules, Home),
    ( trie_lookup(Home, Key, _) -> true ; trie_lookup(Open, id(Key), _) ).

%!  frame_rules(+Frame, -Rules) is det.

frame_rules(frame(run(Rules, _, _, _, _), _, _, _, _), Rules).

%!  depends_on(+Frame, +Key) is det.
%   The value in the making is withdrawn with Key.

depends_on(frame(_, _, Reader, Readers, _), Key) :-
    ( Readers \== none, trie_insert(Readers, read(Key, Reader)) -> true ; true ).

%!  on_circle(+Frame) is det.
%   The value in the making is to be finished as one on a circle is.

on_circle(Frame) :- nb_setarg(5, Frame, false).

%!  so_far(+Frame, +Value) is det.
%   Others may read Value, a part of the one in the making.

so_far(frame(run(_, Open, _, _, _), Id, _, _, _), Value) :- trie_replace(Open, value(Id), Value).

%!  note(+Frame, +Note) is det.
%!  noted(+Frame, -Note) is nondet.
%   Notes are for when the same key is computed again.

note(frame(run(_, Open, _, _, _), Id, _, _, _), Note) :- trie_update(Open, note(Id, Note), true).

noted(frame(run(_, Open, _, _, _), Id, _, _, _), Note) :- trie_gen(Open, note(Id, Note), _).

%!  lasting(+Rules, +Atom, -Value) is semidet.
%!  keep_lasting(+Rules, +Atom, +Value, +Read) is det.
%   A small value that is withdrawn with the context of Atom, and so with that of the atom Read.

lasting(Rules, Atom, Value) :-
    field(contexts, Rules, contexts(Plain, _, _, _, _)),
    Key is -Atom,
    trie_lookup(Plain, Key, Value).

keep_lasting(Rules, Atom, Value, Read) :-
    field(contexts, Rules, contexts(Plain, Readers, _, _, _)),
    ( Read \== Atom, trie_insert(Readers, read(Read, Atom)) -> true ; true ),
    Key is -Atom,
    trie_share(Plain, Key, Value).

%!  withdrawn(+Contexts, +Keys, -Gone) is det.
%   Drops the values of the plain Keys and of all that has read them, which Gone lists. No other
%   thread may be at work.

withdrawn(contexts(Plain, Readers, _, _, _), Keys, Gone) :-
    setup_call_cleanup(trie_new(Seen), withdrawn(Keys, Plain, Readers, Seen, Gone), trie_destroy(Seen)).

withdrawn([], _, _, _, []).
withdrawn([Key|Keys], Plain, Readers, Seen, Gone) :-
    (   trie_insert(Seen, Key)
    ->  ignore(trie_delete(Plain, Key, _)),
        ( integer(Key) -> Small is -Key, ignore(trie_delete(Plain, Small, _)) ; true ),
        findall(Reader, trie_gen(Readers, read(Key, Reader)), Own),
        forall(member(Reader, Own), trie_delete(Readers, read(Key, Reader), _)),
        append(Own, Keys, More),
        Gone = [Key|Rest]
    ;   More = Keys, Gone = Rest
    ),
    withdrawn(More, Plain, Readers, Seen, Rest).
