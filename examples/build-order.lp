% Choose a provider for each need, so that no package needs itself in order to be built.

needs(app,compiler;compiler_a,shell;compiler_b,shell;shell_a,compiler).
provides(compiler,compiler_a;compiler,compiler_b;shell,shell_a;shell,shell_b).

built(app).
1 { uses(Package,Provider) : provides(Need,Provider) } 1 :- built(Package), needs(Package,Need).
built(Provider) :- uses(_,Provider).

#edge (Package,Provider) : uses(Package,Provider).

#show uses/2.

%@ expect always built(shell_b)
%@ expect sometimes built(shell_a)
