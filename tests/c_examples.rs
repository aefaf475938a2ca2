//! The C programs of `examples/`, used as a person would use them.

mod c_support;

use std::fs;
use std::os::unix::fs::{FileExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::Command;

use c_support::{ROOT, compile, run, scratch, succeed, valgrind};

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
        command
            .args(["-c", &format!("umask 022 && {limits}exec \"$0\" {arguments}")])
            .arg(&self.program);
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

    fn mode(&self, name: &str) -> u32 {
        fs::metadata(self.folder.join(name)).unwrap().permissions().mode() & 0o777
    }

    fn set_mode(&self, name: &str, mode: u32) {
        fs::set_permissions(self.folder.join(name), fs::Permissions::from_mode(mode)).unwrap();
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
    // One wrong byte would be mended.
    desk.flip("set", 1, 48);
    desk.flip("set", 1, 49);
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
        desk.open("set", index).set_len(6 << 20).unwrap();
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

#[test]
fn the_set_that_can_be_joined_is_chosen() {
    let desk = Desk::new("shard_file");
    let content = desk.write("file", 5000, 0);
    desk.write("other", 5000, 1);
    desk.ok("split file set 4 2 mds");
    desk.ok("split other others 10 4 mds");
    // Seven shards of another file, and then seven copies of one.
    for step in [1, 0] {
        for i in 0..7 {
            fs::copy(desk.shard("others", i * step), desk.shard("set", 10 + i)).unwrap();
        }
        assert!(desk.ok("join set back").contains("0 of 6 shards lost"));
        assert!(desk.holds("back", &content));
    }

    // All the shards of the other file, but cut short.
    for i in 0..14 {
        fs::copy(desk.shard("others", i), desk.shard("set", 10 + i)).unwrap();
        desk.open("set", 10 + i).set_len(100).unwrap();
    }
    // As many shards of the same file, split in another way.
    desk.ok("split file again 3 3 mds");
    for i in 0..6 {
        fs::copy(desk.shard("again", i), desk.shard("set", 30 + i)).unwrap();
    }
    desk.ok("join set last");
    assert!(desk.holds("last", &content));
}

#[test]
fn blocks_whose_checksums_are_cut_off_are_still_used() {
    let desk = Desk::new("shard_file");
    let content = desk.write("file", 5000, 0);
    desk.ok("split file set 4 2 mds");
    for index in 0..6 {
        let file = desk.open("set", index);
        file.set_len(file.metadata().unwrap().len() - 1 - index as u64).unwrap();
    }
    desk.ok("join set back");
    assert!(desk.holds("back", &content));
}

#[test]
fn scattered_damage_is_corrected_and_the_checksum_judges() {
    let desk = Desk::new("shard_file");
    let content = desk.write("file", 5000, 0);
    // In blocks, in their checksums, in headers, and in all three.
    let cases = [[100, 200, 300], [1314, 1315, 1321], [0, 48, 63], [17, 700, 1316]];
    for (i, offsets) in cases.into_iter().enumerate() {
        let set = format!("set{i}");
        desk.ok(&format!("split file {set} 4 2 {}", ["mds", "curve"][i % 2]));
        for (index, offset) in [0, 2, 5].into_iter().zip(offsets) {
            desk.flip(&set, index, offset);
        }
        desk.ok(&format!("join {set} back{i}"));
        assert!(desk.holds(&format!("back{i}"), &content), "{offsets:?}");
    }
    desk.ok_under_valgrind("join set0 back");

    // With no parity to spare, the code takes a damaged block at its word.
    desk.delete("set0", [2, 5]);
    desk.refuses(&[], "join set0 back", "fails its checksum");
    assert!(desk.holds("back", &content));
}

#[test]
fn a_wrong_byte_anywhere_in_every_header_is_mended() {
    let desk = Desk::new("shard_file");
    let content = desk.write("file", 5000, 0);
    desk.ok("split file set 60 4 mds");
    for index in 0..64 {
        desk.open("set", index).write_all_at(&[0xa5], index as u64).unwrap();
    }
    assert!(desk.ok("join set back").contains(" 0 of 64 shards lost"));
    assert!(desk.holds("back", &content));
}

#[test]
fn modes_and_links_are_kept() {
    let desk = Desk::new("shard_file");
    let content = desk.write("file", 5000, 0);
    for (mode, copied) in [(0o600, 0o600), (0o440, 0o640), (0o777, 0o644)] {
        desk.set_mode("file", mode);
        desk.ok(&format!("split file set{mode} 2 1 mds"));
        desk.ok(&format!("join set{mode} new{mode}"));
        assert_eq!(desk.mode(&format!("set{mode}")), 0o755);
        assert_eq!(desk.mode(&format!("set{mode}/00002.shard")), copied);
        assert_eq!(desk.mode(&format!("new{mode}")), copied);
    }

    desk.ok("split file set 2 1 mds");
    fs::create_dir(desk.folder.join("inner")).unwrap();
    let links = [("link", "inner/hop"), ("inner/hop", "../old"), ("dangling", "inner/absent")];
    for (link, target) in links.into_iter().chain([("loop", "loop")]) {
        symlink(target, desk.folder.join(link)).unwrap();
    }
    for (name, mode) in [("old", 0o600), ("link", 0o750)] {
        desk.write("old", 10, 1);
        desk.set_mode("old", mode);
        desk.ok(&format!("join set {name}"));
        assert!(desk.holds("old", &content));
        assert_eq!(desk.mode("old"), mode);
    }
    desk.ok("join set dangling");
    assert!(desk.holds("inner/absent", &content));
    assert!(links.iter().all(|(link, _)| desk.folder.join(link).is_symlink()));
    desk.refuses(&[], "join set loop", "symbolic links");
}

#[test]
fn shards_that_may_not_be_read_are_named() {
    let desk = Desk::new("shard_file");
    desk.write("file", 5000, 0);
    desk.ok("split file set 2 1 mds");
    for index in 0..3 {
        desk.set_mode(&format!("set/{index:05}.shard"), 0);
    }
    let mut command = Command::new(&desk.program);
    if fs::read(desk.shard("set", 0)).is_ok() {
        // Root reads any file, until it gives up that power.
        command = Command::new("setpriv");
        command.args(["--bounding-set=-all", "--inh-caps=-all"]).arg(&desk.program);
    }
    let output = run(command.args(["join", "set", "back"]).current_dir(&desk.folder));
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1));
    assert!(complaint.contains("00000.shard: Permission denied"), "{complaint}");
    assert!(complaint.contains("no shards that can be read"), "{complaint}");
}

#[test]
fn long_names_work_and_an_empty_file_counts_its_losses() {
    let desk = Desk::new("shard_file");
    desk.write("file", 0, 0);
    let [set, back, too_long] = [("s", 255), ("b", 255), ("b", 256)].map(|(c, n)| c.repeat(n));
    desk.ok(&format!("split file {set} 4 2 mds"));
    desk.delete(&set, [1, 4]);
    assert!(desk.ok(&format!("join {set} {back}")).contains("2 of 6 shards lost"));
    assert!(desk.holds(&back, b""));
    desk.refuses(&[], &format!("join {set} {too_long}"), "too long");
    desk.refuses(&[], &format!("split file {too_long} 4 2 mds"), "too long");
}

/// The shards in `tests/pieces` were written by version 0.1.0, and must never be replaced.
#[test]
fn shards_of_the_first_release_join_and_are_still_what_is_written() {
    let desk = Desk::new("shard_file");
    let content = desk.write("file", 1001, 0);
    for kind in ["mds", "curve"] {
        let stored = Path::new(ROOT).join("tests/pieces").join(kind);
        desk.ok(&format!("split file {kind} 3 2 {kind}"));
        for index in 0..5 {
            let name = format!("{index:05}.shard");
            let old = fs::read(stored.join(&name)).unwrap();
            assert!(desk.holds(&format!("{kind}/{name}"), &old), "{kind}/{name}");
            fs::write(desk.shard(kind, index), old).unwrap();
        }
        desk.delete(kind, [0, 2]);
        desk.ok(&format!("join {kind} {kind}.back"));
        assert!(desk.holds(&format!("{kind}.back"), &content));
    }
}

/// The file's bytes, the counts and kind, and the FNV-1a digest of all the pieces in order. They
/// record what users have stored: add to them, and never edit one.
const PINNED_SETS: [(u64, &str, u64); 4] = [
    (1001, "3 0 mds", 0xc6ae92b47a916378),
    (5001, "250 20 curve", 0x42c450304d4ccc42),
    (5001, "250 20 mds", 0xdb9514e256e6ed7a),
    // Two stripes.
    (1_100_000, "1 15 mds", 0x0b6f658bf1163a7d),
];

#[test]
fn shards_match_their_digests_and_join() {
    let desk = Desk::new("shard_file");
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    for (number, (bytes, counts, stored)) in PINNED_SETS.into_iter().enumerate() {
        let content = desk.write("file", bytes, 0);
        let set = format!("set{number}");
        desk.ok(&format!("split file {set} {counts}"));
        let pieces = (0..).map_while(|index| fs::read(desk.shard(&set, index)).ok());
        assert_eq!(pieces.flatten().fold(0xCBF2_9CE4_8422_2325, mix), stored, "{counts}");
        desk.ok(&format!("join {set} back"));
        assert!(desk.holds("back", &content), "{counts}");
    }
}
