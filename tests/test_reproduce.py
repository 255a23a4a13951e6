from scripts.reproduce import values, verdict


def test_times_do_not_count_and_values_do(tmp_path):
    def table(text):
        (tmp_path / "runs.csv").write_text("value,time_s\n" + text)
        return values(tmp_path)

    before = table("61,0.1\n64,0.1\n")
    assert verdict(before, table("61,0.2\n64,0.3\n")).startswith("The values equal")
    assert "DIFFER" in verdict(before, table("61,0.1\n"))
    assert "1 of 2 rows of runs.csv" in verdict(before, table("61,0.1\n61,0.1\n"))
    assert "no earlier values" in verdict({}, before)
