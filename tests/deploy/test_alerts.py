import re
import subprocess
from pathlib import Path

import yaml

from tests.deploy.manifests import DEPLOY, ROOT, compose, render, run

# As text throughout, since YAML would read promtool's `0x20` as a number.
CASES = yaml.load(Path(__file__).with_name("alert_cases.yaml").read_bytes(), yaml.BaseLoader)


def rules():
    return render("base")["PrometheusRule", "stringline"]["spec"]


def alerts():
    return {rule["alert"]: rule for group in rules()["groups"] for rule in group["rules"]}


def test_each_alert_fires_when_it_should_and_no_other_does(tmp_path):
    tests = []
    for case in CASES:
        series = [{"series": name, "values": values} for name, values in case["series"].items()]
        checks = [
            {
                "eval_time": time,
                "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
                "exp_samples": [{"labels": f'{{alertname="{n}"}}', "value": 1} for n in names],
            }
            for time, names in case["firing"].items()
        ]
        tests.append(
            {
                "name": case["case"],
                "interval": "1m",
                "input_series": series,
                "promql_expr_test": checks,
            }
        )
    (tmp_path / "rules.yaml").write_text(yaml.safe_dump(rules()))
    (tmp_path / "tests.yaml").write_text(
        yaml.safe_dump({"rule_files": ["rules.yaml"], "tests": tests})
    )
    run("promtool", "check", "rules", "--lint-fatal", tmp_path / "rules.yaml")
    assert "SUCCESS" in run("promtool", "test", "rules", tmp_path / "tests.yaml")


def test_each_alert_has_a_case_and_a_runbook_entry():
    tested = {name for case in CASES for names in case["firing"].values() for name in names}
    page = (ROOT / "docs" / "operations.md").read_text("utf-8")
    assert tested == set(alerts()) == set(re.findall(r"^\| `(Stringline\w+)`", page, re.MULTILINE))


def test_compose_loads_the_same_rules(tmp_path):
    (script,) = compose()["services"]["prometheus"]["command"]
    cut = script.split(" > ")[0].replace("/etc/prometheus/", "")
    rule_file = tmp_path / "alerts.yaml"
    rule_file.write_bytes(subprocess.check_output(cut, shell=True, cwd=DEPLOY / "base"))
    assert yaml.safe_load(rule_file.read_bytes()) == rules()
    settings = (DEPLOY / "compose" / "prometheus.yaml").read_text()
    (tmp_path / "prometheus.yaml").write_text(settings.replace("/prometheus/", f"{tmp_path}/"))
    checked = run("promtool", "check", "config", tmp_path / "prometheus.yaml")
    assert f"{len(alerts())} rules found" in checked
