//! The C programs of `examples/`, used as a person would use them.

mod c_support;

use std::fs;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::process::Command;

use c_support::{compile, run, scratch, succeed, valgrind};

/// A folder with one example built in it.
struct Desk {
    folder: PathBuf,
    program: PathBuf,
}

impl Desk {
    fn new(example: &str) -> Self {
        let folder = scratch();
        Self { program: compile(&format!("examples/{example}.c"), &folder), folder }
    }

    /// Writes a file that differs with `seed`.
    fn write(&self, name: &str, bytes: u64, seed: u64) -> Vec<u8> {
        let byte = |i: u64| ((i + seed).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 20) % 65521;
        let content: Vec<u8> = (0..bytes).map(|i| byte(i) as u8).collect();
        fs::write(self.folder.join(name), &content).unwrap();
        content
    }

    /// The example, after the shell's `ulimit` with each of `limits`.
    fn limited(&self, limits: &[&str], arguments: &str) -> Command {
        let limits: String = limits.iter().map(|limit| format!("ulimit {limit} && ")).collect();
        let mut command = Command::new("sh");
        command.args(["-c", &format!("{limits}exec \"$0\" {arguments}")]).arg(&self.program);
        command.current_dir(&self.folder);
        command
    }

    fn ok(&self, arguments: &str) -> String {
        succeed(&mut self.limited(&[], arguments))
    }

    fn ok_under_valgrind(&self, arguments: &str) -> String {
        succeed(valgrind(&self.program).args(arguments.split(' ')).current_dir(&self.folder))
    }

    /// The example must fail, name `cause`, and leave no new file behind.
    fn refuses(&self, limits: &[&str], arguments: &str, cause: &str) {
        let files = || fs::read_dir(&self.folder).unwrap().count();
        let before = files();
        let output = run(&mut self.limited(limits, arguments));
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(matches!(output.status.code(), Some(1 | 2)), "{arguments}: {}", output.status);
        assert!(complaint.contains(cause), "{arguments}: {complaint}");
        assert_eq!(files(), before, "{arguments} left something behind");
    }

    fn holds(&self, name: &str, content: &[u8]) -> bool {
        fs::read(self.folder.join(name)).unwrap() == content
    }

    fn shard(&self, set: &str, index: usize) -> PathBuf {
        self.folder.join(format!("{set}/{index:05}.shard"))
    }

    fn delete(&self, set: &str, indices: impl IntoIterator<Item = usize>) {
        for index in indices {
            fs::remove_file(self.shard(set, index)).unwrap();
        }
    }

    fn open(&self, set: &str, index: usize) -> fs::File {
        fs::File::options().read(true).write(true).open(self.shard(set, index)).unwrap()
    }

    fn flip(&self, set: &str, index: usize, offset: u64) {
        let file = self.open(set, index);
        let mut byte = [0];
        file.read_exact_at(&mut byte, offset).unwrap();
        file.write_all_at(&[byte[0] ^ 1], offset).unwrap();
    }
}

#[test]
fn encode_file_corrects_a_fifth_of_any_file() {
    let desk = Desk::new("encode_file");
    for bytes in [0, 1, 2048, 2049, 128 << 10, (256 << 10) + 12345] {
        desk.write("file", bytes, 0);
        let report = desk.ok("file");
        let words = bytes.div_ceil(2048);
        let size = format!("{bytes} bytes in {words} words");
        let errors = format!("corrected  {} errors", words * 4096u64.div_ceil(5));
        let kernel = agcfft::Kernel::best().name();
        let version = env!("CARGO_PKG_VERSION");
        for fact in ["n = 4096, k = 2048", "genus 120", kernel, version, &size, &errors] {
            assert!(report.contains(fact), "no {fact:?} in\n{report}");
        }
        assert!(report.ends_with("identical\n"), "{report}");
        assert_eq!(report.contains("MB/s"), bytes > 0);
    }
    desk.write("file", 3000, 0);
    desk.ok_under_valgrind("file");
    desk.refuses(&[], "absent", "No such file");
    desk.refuses(&[], ".", "directory");
    desk.refuses(&[], "", "usage");
}

#[test]
fn files_of_any_size_survive_the_guaranteed_losses() {
    let desk = Desk::new("shard_file");
    let cases = [(0, "3 2 mds"), (1, "3 2 curve"), (999, "1 1 mds"), (70_001, "200 57 mds")];
    for (bytes, counts) in cases.into_iter().chain([(1_000_003, "768 256 curve")]) {
        let content = desk.write("file", bytes, 0);
        let set = format!("set{bytes}");
        // Far fewer descriptors than shards.
        let report = succeed(&mut desk.limited(&["-n 20"], &format!("split file {set}/ {counts}")));
        desk.delete(&set, 0..report.rsplit(' ').nth(3).unwrap().parse().unwrap());
        succeed(&mut desk.limited(&["-n 20"], &format!("join {set} back")));
        assert!(desk.holds("back", &content), "{counts}");
    }
}

#[test]
fn damage_of_any_kind_counts_as_loss() {
    let desk = Desk::new("shard_file");
    let content = desk.write("file", 50_000, 0);
    desk.write("other", 50_000, 1);
    desk.ok_under_valgrind("split file set 10 7 mds");
    desk.ok("split other others 10 7 mds");

    desk.delete("set", [0]);
    desk.flip("set", 1, 48);
    desk.flip("set", 2, 1000);
    desk.open("set", 3).set_len(3000).unwrap();
    desk.open("set", 4).set_len(0).unwrap();
    fs::copy(desk.shard("others", 5), desk.shard("set", 5)).unwrap();
    // Our header on the other file's block, which has a sound checksum of its own.
    let foreign = fs::read(desk.shard("others", 6)).unwrap();
    desk.open("set", 6).write_all_at(&foreign[64..], 64).unwrap();
    // These lose nothing.
    fs::rename(desk.shard("set", 7), desk.folder.join("set/renamed")).unwrap();
    fs::copy(desk.shard("set", 8), desk.folder.join("set/copy")).unwrap();
    desk.flip("set", 8, 1000);
    desk.write("set/notes.txt", 500, 2);
    fs::create_dir(desk.folder.join("set/folder")).unwrap();

    assert!(desk.ok_under_valgrind("join set back").contains("7 of 17 shards lost"));
    assert!(desk.holds("back", &content));

    let earlier = desk.write("back", 10, 3);
    desk.flip("set", 9, 64);
    desk.refuses(&[], "join set back", "lost 8 of 17");
    assert!(desk.holds("back", &earlier));
}

#[test]
fn a_file_larger_than_memory_goes_stripe_by_stripe() {
    let desk = Desk::new("shard_file");
    let content = desk.write("file", 50 << 20, 0);
    let memory = ["-v 40960"];
    succeed(&mut desk.limited(&memory, "split file set 8 2 mds"));
    // More shards are damaged than there is parity, but never in one stripe.
    for index in 0..6 {
        desk.flip("set", index, 100 + index as u64 / 2 * (2 << 20));
    }
    succeed(&mut desk.limited(&memory, "join set back"));
    assert!(desk.holds("back", &content));

    // A failure in the last stripe comes after much has been written.
    for index in 6..9 {
        desk.flip("set", index, 6 << 20);
    }
    desk.refuses(&[], "join set again", "stripe 3 has lost 3");
    fs::remove_dir_all(&desk.folder).unwrap();
}

#[test]
fn a_refusal_names_its_cause_and_leaves_nothing() {
    let desk = Desk::new("shard_file");
    desk.write("file", 100_000, 0);
    desk.write("other", 10, 0);
    desk.ok("split file set 2 1 mds");
    desk.refuses(&[], "split file set 2 1 mds", "already exists");
    desk.refuses(&[], "split absent new 2 1 mds", "No such file");
    desk.refuses(&[], "split set new 2 1 mds", "not a regular file");
    desk.refuses(&[], "split file new 4000 97 curve", "4096");
    desk.refuses(&[], "split file new 0 1 mds", "data");
    desk.refuses(&[], "split file new -2 1 mds", "not a count");
    desk.refuses(&[], "split file new 2 1", "usage");
    desk.refuses(&[], "join . back", "no shards");
    desk.refuses(&[], "join set absent/back", "No such file");
    // A write that fails part of the way, as on a full disk.
    desk.refuses(&["-f 10"], "split file new 2 1 mds", "too large");
    desk.refuses(&["-f 10"], "join set back", "too large");

    desk.ok("split other others 2 1 mds");
    for index in 0..3 {
        fs::rename(desk.shard("others", index), desk.shard("set", 10 + index)).unwrap();
    }
    desk.refuses(&[], "join set back", "different sets");
}
