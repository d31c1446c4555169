import pytest

from stepscope.views.export import bundle


@pytest.mark.parametrize(
    ("entry", "other", "words"),
    [
        ('import { a as b } from "./b.js";', "", "cannot be joined"),
        ('import * as b from "./b.js";', "", "cannot be joined"),
        ('import b from "./b.js";', "", "cannot be joined"),
        ('import "./b.js";', "", "cannot be joined"),
        ('import { a } from "../b.js";', "", "cannot be joined"),
        ('const b = await import("./b.js");', "", "cannot be joined"),
        ('export { a } from "./b.js";', "", "cannot be joined"),
        ('import { a } from "./b.js";', 'import { c } from "./a.js";', "circle"),
        ('import { a } from "./b.js";\nconst c = 1;', "export function c() {}", "both declare c"),
        ('import { a } from "./b.js";', "\nexport default 1;", "default export"),
    ],
)
def test_what_cannot_be_joined_is_refused(monkeypatch, tmp_path, entry, other, words):
    (tmp_path / "a.js").write_text(entry + "\n")
    (tmp_path / "b.js").write_text(other + "\n")
    monkeypatch.setattr(bundle, "FOLDER", tmp_path)
    with pytest.raises(ValueError, match=words):
        bundle.script("a.js")


@pytest.mark.parametrize("host", sorted(path.name for path in bundle.FOLDER.glob("host-*.js")))
def test_each_host_can_be_joined(host):
    assert "class Player" in bundle.script(host)
