using System.Text.RegularExpressions;
using Restow.Contracts.Api;
using Restow.Planner.Api;
using Restow.Planner.Triggers;
using Restow.Policies;

namespace Restow.Planner.Policies;

/// <summary>Finds every mistake in a policy at once, each at its field.</summary>
internal static partial class PolicyValidator
{
    private const int MaxEntries = 100;
    private const string DnsLabel = "must be 1 to 63 lower-case letters, digits and hyphens";

    public static IEnumerable<FieldProblem> Problems(Policy policy) => new FieldProblem?[]
    {
        Rule("apiVersion", policy.ApiVersion == Policy.CurrentVersion, $"must be {Policy.CurrentVersion}"),
        Rule("name", Label().IsMatch(policy.Name), DnsLabel),
        Rule("timeZone", PolicyText.Zone(policy.TimeZone) is not null, "must be an IANA time zone such as Europe/Rome"),
        Rule("windows", policy.Windows.Count <= MaxEntries, $"must have at most {MaxEntries} entries"),
        Rule("freezes", policy.Freezes.Count <= MaxEntries, $"must have at most {MaxEntries} entries"),
    }
        .Concat(Each("scope.clusters", policy.Scope.Clusters, (path, name) => [Rule(path, !string.IsNullOrWhiteSpace(name), "must name a cluster")]))
        .Concat(Namespaces("scope.namespaces", policy.Scope.Namespaces))
        .Concat(policy.Planning.Problems().Select(found => new FieldProblem($"planning.{found.Option}", found.Problem)))
        .Concat(Triggers(policy.Triggers))
        .Concat(Limits(policy.Limits))
        .Concat(Each("windows", policy.Windows, Window))
        .Concat(Each("freezes", policy.Freezes, Freeze))
        .Concat(Approval(policy.Approval))
        .OfType<FieldProblem>();

    private static FieldProblem?[] Triggers(PolicyTriggers triggers) =>
    [
        Rule("triggers.schedule", triggers.Schedule is null || Schedule.Next(triggers.Schedule, TimeZoneInfo.Utc, DateTimeOffset.UnixEpoch) is not null, "must be five cron fields such as \"0 2 * * *\", and a time that comes"),
        Rule("triggers.lowUse.below", triggers.LowUse is null or { Below: > 0 and <= 100 }, "must be a percentage above 0"),
        Duration("triggers.lowUse.for", triggers.LowUse?.For),
        Rule("triggers.monthlyBudget", triggers.MonthlyBudget is null or (>= 0 and < 1e15), "must be 0 or more"),
        Duration("triggers.recheck", triggers.Recheck, allowZero: false),
    ];

    private static FieldProblem?[] Limits(PolicyLimits limits) =>
    [
        Rule("limits.minMonthlySaving", limits.MinMonthlySaving is >= 0 and < 1e15, "must be 0 or more"),
        Duration("limits.coolDown", limits.CoolDown),
        Duration("limits.failureBackoff", limits.FailureBackoff),
        Rule("limits.failureBackoff", limits.FailureBackoff is null || !(PolicyText.Duration(limits.FailureBackoff) < PolicyText.Duration(limits.CoolDown)), "must be no shorter than the cool-down"),
        Duration("limits.minNodeAge", limits.MinNodeAge),
        Rule("limits.maxMovesPerDay", limits.MaxMovesPerDay is null or >= 0, "must be 0 or more"),
        Duration("limits.proposalLifetime", limits.ProposalLifetime, allowZero: false),
        Duration("limits.repeatAfter", limits.RepeatAfter),
    ];

    private static IEnumerable<FieldProblem?> Window(string path, AllowWindow window)
    {
        var (from, to) = (PolicyText.TimeOfDay(window.From), PolicyText.TimeOfDay(window.To));
        return
        [
            .. Each($"{path}.days", window.Days, (day, text) => [Rule(day, PolicyText.Days(text) is not null, "must be a day such as mon, or a range such as mon-fri")]),
            Rule($"{path}.from", from < TimeSpan.FromDays(1), "must be a time such as 22:00"),
            Rule($"{path}.to", to is not null, "must be a time such as 06:00"),
            Rule($"{path}.to", to is null || to != from, "must differ from the start; a whole day is 00:00 to 24:00"),
        ];
    }

    private static FieldProblem?[] Freeze(string path, Freeze freeze)
    {
        const string Moment = "must be a date such as 2026-12-20 or a time such as 2026-12-20T18:00, with no offset: the policy's time zone counts";
        var (from, to) = (PolicyText.Moment(freeze.From, isEnd: false), PolicyText.Moment(freeze.To, isEnd: true));
        return
        [
            Rule($"{path}.from", from is not null, Moment),
            Rule($"{path}.to", to is not null, Moment),
            Rule($"{path}.to", !(to <= from), "must be after the start"),
            Rule($"{path}.reason", !(freeze.Reason?.Length > Comments.MaxLength), $"must be at most {Comments.MaxLength} characters"),
        ];
    }

    private static IEnumerable<FieldProblem?> Approval(ApprovalRule approval) =>
    [
        Rule("approval.approvers", approval.Approvers is >= 1 and <= 10, "must be from 1 to 10; for no person, set approval.automatic"),
        Rule("approval.automatic.maxMoves", approval.Automatic is null or { MaxMoves: >= 0 }, "must be stated, as 0 or more"),
        .. Namespaces("approval.automatic.namespaces", approval.Automatic?.Namespaces ?? []),
    ];

    private static IEnumerable<FieldProblem?> Namespaces(string path, IReadOnlyList<string> names) => Each(path, names, (item, name) => [Rule(item, Label().IsMatch(name), DnsLabel)]);

    // JSON lets a null into any list.
    private static IEnumerable<FieldProblem?> Each<T>(string path, IReadOnlyList<T> items, Func<string, T, IEnumerable<FieldProblem?>> check) =>
        items.SelectMany((item, index) => item is null ? [new FieldProblem($"{path}[{index}]", "must not be empty")] : check($"{path}[{index}]", item));

    private static FieldProblem? Duration(string path, string? text, bool allowZero = true) =>
        Rule(path, text is null || (PolicyText.Duration(text) is { } span && (allowZero || span > TimeSpan.Zero)), $"must be a duration such as 30m, 12h or 7d{(allowZero ? "" : ", above zero")}");

    private static FieldProblem? Rule(string path, bool holds, string problem) => holds ? null : new FieldProblem(path, problem);

    [GeneratedRegex(@"\A[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\z")]
    private static partial Regex Label();
}
