using System.Text;
using Restow.Cli.Client;
using Restow.Contracts;
using Restow.Platform.Tests.Support;

namespace Restow.Platform.Tests.Policies;

public sealed class PolicyFileTests
{
    [Fact]
    public void The_examples_are_valid()
    {
        var policies = PolicyFiles.Read([Path.Combine(AppContext.BaseDirectory, "examples")], TextReader.Null);

        Assert.Equal([("nightly", 2, 150.5), ("staging", 1, 20)], policies.Select(policy => (policy.Name, policy.Approval.Approvers, policy.Limits.MinMonthlySaving)));
    }

    [Fact]
    public void A_value_is_read_as_its_field_asks_whatever_the_encoding()
    {
        using var folder = new TempFolder();
        const string Text = "---\r\nname: 2024\r\nscope: {namespaces: no}\r\nsuspended: yes\r\ntriggers: {lowUse: {below: 40%}}\r\nwindows:\r\n- {from: 9:30, to: 22:00}\r\nlimits: {maxMovesPerDay: null}\r\n---\r\n";
        File.WriteAllText(folder["policy.yaml"], Text, Encoding.Unicode);

        var policy = Assert.Single(PolicyFiles.Read([folder["policy.yaml"]], TextReader.Null));

        Assert.Equal(("2024", "no", true, 40, "22:00"), (policy.Name, policy.Scope.Namespaces.Single(), policy.Suspended, policy.Triggers.LowUse!.Below, policy.Windows.Single().To));
    }

    [Fact]
    public void A_policy_can_turn_repair_off_and_stop_at_the_first_failure()
    {
        var policy = Assert.Single(PolicyFiles.Read(["-"], new StringReader("name: a\nplanning: {noRepair: yes, maxFailures: 0}")));

        Assert.Equal((true, 0), (policy.Planning.NoRepair, policy.Planning.MaxFailures));
    }

    [Theory]
    [InlineData("name: a\nplanning:\n  maxFailures: -1", "3: planning.maxFailures must be 0 or more")]
    [InlineData("name: a\nplanning:\n  maxFailures: 10%", "3: planning.maxFailures must be a number")]
    [InlineData("name: a\nlimits:\n  maxMovePerDay: 3", "3: limits.maxMovePerDay is unknown")]
    [InlineData("name: a\nlimits:\n  coolDown: 24", "3: limits.coolDown must be a duration")]
    [InlineData("name: a\nlimits: {coolDown: 2h, failureBackoff: 1h}", "2: limits.failureBackoff must be no shorter")]
    [InlineData("name: a\ntriggers:\n  monthlyBudget: 1,500", "3: triggers.monthlyBudget must be a number")]
    [InlineData("name: a\ntriggers:\n  schedule: 0 0 30 2 *", "3: triggers.schedule must be five cron fields")]
    [InlineData("name: a\ntriggers:\n  schedule: H 2 * * *", "3: triggers.schedule must be five cron fields")]
    [InlineData("name: a\napproval:\n  automatic: {}", "3: approval.automatic.maxMoves must be stated")]
    [InlineData("name: a\napproval: {approvers: 1.5}", "2: approval.approvers must be a whole number")]
    [InlineData("name: a\nscope:\n  namespaces:\n  -", "scope.namespaces[0] must not be empty")]
    [InlineData("name: a\nscope:\n  namespaces:\n  # - shop", "3: scope.namespaces is empty")]
    [InlineData("name: a\nfreezes:\n- {from: 2026-02-01, to: 01/03/2026}", "3: freezes[0].to must be a date")]
    [InlineData("name: a\ntimeZone: CEST", "2: timeZone must be an IANA")]
    [InlineData("name: a\n---\nname: a", "more than once")]
    [InlineData("name: a\nname: b", "not valid YAML")]
    [InlineData("name: [a", "not valid YAML")]
    [InlineData("name: a\nscope:\n  namespaces: [shop, <<: *a\n  ]", "3: this is not valid YAML or JSON: the alias *a names no finished anchor")]
    [InlineData("name: a\n&a [*a]: 1", "2: this is not valid YAML or JSON: the alias *a names no finished anchor")]
    [InlineData("name: &a b\nscope: &a {<<: *a}", "2: this is not valid YAML or JSON: the alias *a names no finished anchor")]
    [InlineData("just words", "1: a policy must be a mapping")]
    [InlineData("# nothing", "holds no policy")]
    public void A_mistake_is_reported_with_its_line_and_field(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => PolicyFiles.Read(["-"], new StringReader(text))).Message);

    [Fact]
    public void Deep_nesting_and_aliases_that_multiply_are_refused()
    {
        var doubling = string.Concat(Enumerable.Range(1, 40).Select(level => $"k{level}: &a{level} [*a{level - 1}, *a{level - 1}]\n"));

        A_mistake_is_reported_with_its_line_and_field($"name: {string.Concat(Enumerable.Repeat("[", 200_000))}", "deeper than 64 levels");
        A_mistake_is_reported_with_its_line_and_field($"name: &a0 a\n{doubling}", "aliases expand to more than");
    }

    [Fact]
    public void Each_of_thousands_of_mistakes_has_its_own_line() => A_mistake_is_reported_with_its_line_and_field(
        $"name: a\nfreezes:\n{string.Concat(Enumerable.Repeat("  - fs:\n", 20_000))}", "20002: freezes[19999].fs is unknown");
}
