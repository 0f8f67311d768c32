use crate::machine::sketch::Sketch;
use crate::machine::verify::verify;
use sx_ir::print::Dump;

/// The verified function, a block to a line.
fn blocks(sketch: Sketch) -> Vec<String> {
    let (tree, program) = sketch.into_ssa();
    verify(&tree, &program).unwrap();
    let text = tree.to_text(&program).replace("\n    ", " ").replace(": i64", "");
    text.lines().filter(|line| line.starts_with('b')).map(String::from).collect()
}

#[test]
fn a_join_takes_a_parameter_only_for_what_differs_and_is_read() {
    let mut f = Sketch::new();
    let (differs, same, unread, one) = (f.variable(None), f.variable(None), f.variable(None), f.int(1));
    for variable in [differs, same, unread] {
        f.set(variable, f.n);
    }
    f.branch(1, 2);
    f.increase(unread, one);
    f.set(differs, one);
    f.set(same, f.n);
    f.jump(2);
    let amount = f.get(same);
    f.increase(differs, amount);
    f.give(differs);
    let expected = ["b0: branch %0, b1, b2(%1)", "b1: %3 = add %1, 1 jump b2(1)", "b2(%4): %5 = add %4, %1 return %5"];
    assert_eq!(blocks(f), expected);
}

#[test]
fn nested_loops_carry_only_what_changes() {
    let mut f = Sketch::new();
    let (sum, step) = (f.variable(None), f.variable(None));
    f.set(sum, f.n);
    f.set(step, f.n);
    f.jump(1);
    f.branch(2, 4);
    f.branch(3, 1);
    let amount = f.get(step);
    f.set(step, amount);
    f.increase(sum, amount);
    f.jump(2);
    f.give(sum);
    let expected = [
        "b0: jump b1(%1)",
        "b1(%2): branch %0, b2(%2), b4",
        "b2(%3): branch %0, b3, b1(%3)",
        "b3: %4 = add %3, %1 jump b2(%4)",
        "b4: return %2",
    ];
    assert_eq!(blocks(f), expected);
}

#[test]
fn blocks_are_reordered_and_unreachable_ones_dropped() {
    let mut f = Sketch::new();
    let (x, one) = (f.variable(Some("x")), f.int(1));
    f.jump(3);
    f.give(x);
    f.set(x, one);
    f.jump(1);
    f.set(x, f.n);
    f.jump(1);
    assert_eq!(blocks(f), ["b0: jump b1", "b1: note x.0, %1 jump b2", "b2: return %1"]);
}

#[test]
fn a_path_without_a_write_passes_undefined() {
    let mut f = Sketch::new();
    let x = f.variable(Some("x"));
    f.branch(1, 2);
    f.set(x, f.n);
    f.jump(2);
    f.give(x);
    let expected =
        ["b0: branch %0, b1, b2(undefined)", "b1: note x.0, %1 jump b2(%1)", "b2(%3): note x.0, %3 return %3"];
    assert_eq!(blocks(f), expected);
}

/// Placing a parameter for each variable at the shared exit would make 400 million arguments.
#[test]
fn thousands_of_variables_and_ways_to_one_exit_need_one_parameter() {
    const STEPS: u32 = 20_000;
    let build = || {
        let mut f = Sketch::new();
        let total = f.variable(None);
        let mut previous = total;
        f.set(total, f.n);
        for step in 1..=STEPS {
            let (amount, next) = (f.get(previous), f.variable(None));
            f.increase(total, amount);
            f.set(next, amount);
            f.branch(step, STEPS + 1);
            previous = next;
        }
        f.give(previous);
        f.give(total);
        let (tree, program) = f.into_ssa();
        verify(&tree, &program).unwrap();
        tree[tree.root].iter().map(|block| block.params.len()).sum::<usize>()
    };
    assert_eq!(std::thread::Builder::new().stack_size(1 << 28).spawn(build).unwrap().join().unwrap(), 1);
}
