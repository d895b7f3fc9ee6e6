//! `annotate` and `explain`.

use crate::sandbox::*;

#[test]
fn the_diff_only_adds_and_is_empty_once_applied() {
    let sandbox = Sandbox::new(&[("safe.c", SAFE)]);
    let diff = sandbox.run(&["annotate", "--diff", "safe.c"]).out;
    assert!(diff.starts_with("--- safe.c\n+++ safe.c\n@@"), "{diff}");
    assert!(
        diff.contains("\n+  /*@ loop invariant 0 <= i <= 16;") && !diff.contains("\n-"),
        "{diff}"
    );
    assert_eq!(sandbox.read("safe.c"), SAFE.as_bytes());

    assert_eq!(sandbox.run(&["annotate", "--write", "safe.c"]).err, "safe.c: annotated 1 loop\n");
    assert_eq!(sandbox.run(&["annotate", "--diff", "safe.c"]).out, "");
    assert_eq!(sandbox.run(&["check", "safe.c"]).status, 0);
}

#[test]
fn inferred_preconditions_are_written_on_request() {
    let source = "void zero(int *a, int n) {\n  for (int i = 0; i < n; i++)\n    a[i] = 0;\n}\n";
    let sandbox = Sandbox::new(&[("zero.c", source)]);
    assert!(!sandbox.run(&["annotate", "zero.c"]).out.contains("requires"));
    let annotated = sandbox.run(&["annotate", "--requires", "zero.c"]).out;
    assert!(annotated.contains(r"requires \valid(a + (0 .. n - 1));"), "{annotated}");
}

#[cfg(unix)]
#[test]
fn writing_follows_links_and_respects_permissions() {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    let sandbox = Sandbox::new(&[("real/safe.c", SAFE), ("locked.c", SAFE)]);
    symlink("real/safe.c", sandbox.path("link.c")).unwrap();
    fs::set_permissions(sandbox.path("real/safe.c"), Permissions::from_mode(0o640)).unwrap();
    assert_eq!(sandbox.run(&["annotate", "--write", "link.c"]).status, 0);
    assert!(sandbox.path("link.c").is_symlink());
    assert_ne!(sandbox.read("real/safe.c"), SAFE.as_bytes());
    assert_eq!(fs::metadata(sandbox.path("link.c")).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(sandbox.path("real")).unwrap().count(), 1);

    fs::set_permissions(sandbox.path("locked.c"), Permissions::from_mode(0o444)).unwrap();
    let run = sandbox.run(&["annotate", "--write", "locked.c"]);
    assert_eq!(
        (run.status, run.err.as_str()),
        (2, "error: cannot write locked.c: it is read-only\n")
    );
    assert_eq!(sandbox.read("locked.c"), SAFE.as_bytes());
}

#[test]
fn explain_prints_each_loop_with_its_summary() {
    let sandbox = Sandbox::new(&[("safe.c", SAFE), ("plain.c", "int f(void) { return 0; }")]);
    let out = sandbox.run(&["explain", "safe.c"]).out;
    assert!(
        out.starts_with("safe.c:4: for (int i = 0; i < 16; i++) in reset\n  After t iterations"),
        "{out}"
    );
    assert!(out.contains("\n  loop invariant 0 <= i <= 16;\n"), "{out}");
    assert_eq!(sandbox.run(&["explain", "plain.c"]).out, "plain.c: no loops\n");
}

#[test]
fn the_search_tree_is_graphviz() {
    let out = Sandbox::new(&[("bad.c", OVERRUN)]).run(&["explain", "--search-tree", "bad.c"]).out;
    assert!(out.starts_with("digraph") && out.contains("->") && out.ends_with("}\n"), "{out}");
}
