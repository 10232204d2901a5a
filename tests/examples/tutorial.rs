//! Follows `docs/tutorial.md`: writes its files, runs its commands, and compares what they print.
//!
//! A block that starts with `clingo NAME` is that file. With `+` after the name it is added to the file, and with `-1`
//! it replaces the last line. `UPDATE_EXPECT=1` writes the output of the commands into the page.

use expect_test::expect_file;

use crate::support::Folder;

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    let (folder, mut page, mut commands) = (Folder::new(&[]), String::new(), 0);
    for (index, part) in include_str!("../../docs/tutorial.md").replace("\r\n", "\n").split("```").enumerate() {
        page += if index > 0 { "```" } else { "" };
        let (heading, body) = part.split_once('\n').filter(|_| index % 2 == 1).unwrap_or_default();
        match heading.split(' ').collect::<Vec<_>>()[..] {
            ["clingo", name] => folder.write(name, body),
            ["clingo", name, "+"] => folder.write(name, folder.read(name) + body),
            ["clingo", name, "-1"] => {
                folder.write(name, format!("{}\n{body}", folder.read(name).trim_end().rsplit_once('\n').unwrap().0));
            }
            ["console"] => {
                page += "console\n";
                for command in body.lines().filter_map(|line| line.strip_prefix("$ pstable ")) {
                    let run = folder.run(&command.split(' ').map(|word| word.trim_matches('"')).collect::<Vec<_>>());
                    assert!(run.status <= 1, "{command}: {run:?}");
                    page += &format!("$ pstable {command}\n{}{}", run.stderr, run.stdout);
                    commands += 1;
                }
                continue;
            }
            _ => {}
        }
        page += part;
    }
    assert!(commands >= 9);
    expect_file!["../../docs/tutorial.md"].assert_eq(&page);
}
