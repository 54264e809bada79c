using System.Globalization;
using Restow.Contracts.Api;
using Restow.Policies;

namespace Restow.Platform.Tests.Policies;

public sealed class CalendarTests
{
    // In 2026 Rome's clocks skip 02:00 to 03:00 on 29 March, and repeat that hour on 25 October. Dublin's change an hour earlier on the wall.
    [Theory]
    [InlineData("Europe/Rome", "mon-fri", "22:00", "06:00", "2026-01-09T12:00Z", "2026-01-09T21:00Z", "2026-01-10T05:00Z")]
    [InlineData("Europe/Rome", "mon-fri", "22:00", "06:00", "2026-01-10T04:59Z", null, "2026-01-10T05:00Z")]
    [InlineData("Europe/Rome", "mon-fri", "22:00", "06:00", "2026-01-10T05:00Z", "2026-01-12T21:00Z", "2026-01-13T05:00Z")]
    [InlineData("Europe/Rome", "Saturday", "22:00", "06:00", "2026-03-28T12:00Z", "2026-03-28T21:00Z", "2026-03-29T04:00Z")]
    [InlineData("Europe/Rome", "sat", "22:00", "06:00", "2026-10-24T12:00Z", "2026-10-24T20:00Z", "2026-10-25T05:00Z")]
    [InlineData("Europe/Rome", "sun", "02:30", "04:00", "2026-03-28T12:00Z", "2026-03-29T01:00Z", "2026-03-29T02:00Z")]
    [InlineData("Europe/Rome", "sun", "02:10", "02:50", "2026-03-28T12:00Z", "2026-04-05T00:10Z", "2026-04-05T00:50Z")]
    [InlineData("Europe/Rome", "sun", "02:10", "02:50", "2026-10-24T12:00Z", "2026-10-25T00:10Z", "2026-10-25T00:50Z")]
    [InlineData("Europe/Rome", "sun", "02:10", "02:50", "2026-10-25T01:20Z", "2026-11-01T01:10Z", "2026-11-01T01:50Z")]
    [InlineData("Europe/Dublin", "sun", "01:30", "03:00", "2026-03-28T12:00Z", "2026-03-29T01:00Z", "2026-03-29T02:00Z")]
    [InlineData("America/New_York", "sun", "01:00", "05:00", "2026-03-07T12:00Z", "2026-03-08T06:00Z", "2026-03-08T09:00Z")]
    [InlineData("Australia/Lord_Howe", "sun", "02:15", "03:00", "2026-10-03T00:00Z", "2026-10-03T15:30Z", "2026-10-03T16:00Z")]
    [InlineData("UTC", "sat-sun", "00:00", "24:00", "2026-01-10T12:00Z", null, "2026-01-12T00:00Z")]
    [InlineData("UTC", "mon-sun", "00:00", "24:00", "2026-01-10T12:00Z", null, null)]
    public void A_window_follows_the_wall_clock(string zone, string days, string from, string to, string now, string? opens, string? closes)
    {
        var status = new PolicyCalendar([new() { TimeZone = zone, Windows = [new() { Days = [days], From = from, To = to }] }]).At(Time(now)!.Value);

        Assert.Equal((opens is null, Time(opens), Time(closes)), (status.Open, status.OpensAt, status.ClosesAt));
    }

    [Fact]
    public void A_freeze_cuts_a_window_short_and_its_last_date_counts_whole()
    {
        var calendar = new PolicyCalendar([new()
        {
            Name = "nightly",
            TimeZone = "Europe/Rome",
            Windows = [new() { From = "22:00", To = "06:00" }],
            Freezes = [new() { From = "2026-12-20", To = "2027-01-06", Reason = "holidays" }],
        }]);

        Assert.Equal(Time("2026-12-19T23:00Z"), calendar.At(Time("2026-12-19T22:00Z")!.Value).ClosesAt);
        Assert.Equal("Policy nightly is in a freeze (holidays). The next opening is Thu 2027-01-07 00:00 Europe/Rome.", calendar.At(Time("2026-12-19T23:00Z")!.Value).Reason);
    }

    [Theory]
    [InlineData("11:00", "2026-01-05T11:00Z")]
    [InlineData("12:00", null)]
    public void Several_policies_open_only_together(string secondFrom, string? opens)
    {
        var calendar = new PolicyCalendar([new() { Windows = [new() { From = "08:00", To = "12:00" }] }, new() { Windows = [new() { From = secondFrom, To = "14:00" }] }]);

        var status = calendar.At(Time("2026-01-05T09:00Z")!.Value);

        Assert.Equal((false, Time(opens), opens is null), (status.Open, status.OpensAt, status.Reason!.Contains("never", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_plan_answers_to_its_own_policy_and_to_each_whose_scope_it_touches()
    {
        Policy Scoped(string name, string[] clusters, string[] namespaces) => new() { Name = name, Scope = new() { Clusters = clusters, Namespaces = namespaces } };
        Policy[] policies = [Scoped("all", [], []), Scoped("own", ["us"], []), Scoped("us", ["us"], ["shop"]), Scoped("shop", [], ["shop"]), Scoped("bank", ["eu"], ["bank"])];

        var governing = PolicyScopes.Governing(
            policies, "own", new PlanSummary(2, 1, 1, 1, 1) { Clusters = [new("eu", 1)], Namespaces = ["shop"] });

        Assert.Equal(["all", "own", "shop"], governing.Select(policy => policy.Name));
    }

    private static DateTimeOffset? Time(string? text) => text is null ? null : DateTimeOffset.Parse(text, CultureInfo.InvariantCulture);
}
