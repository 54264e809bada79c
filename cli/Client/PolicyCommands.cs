using System.CommandLine;
using Restow.Cli.Output;
using Restow.Contracts.Api;

namespace Restow.Cli.Client;

/// <summary><c>restow policies</c> and <c>restow execution</c>.</summary>
internal static class PolicyCommands
{
    private static readonly string[] Headings = ["Name", ">Version", "Approval", "Next run", "Window"];

    public static Command Create(TextReader input)
    {
        var policies = new ClientGroup("policies", "Manage the policies by which a gateway plans and acts.");
        var name = new Argument<string>("NAME") { Description = "The policy's name." };
        var files = new Option<string[]>("--filename", "-f") { HelpName = "PATH", Description = "YAML or JSON with one or more policies: a file, a folder, or - for standard input.", Required = true };
        var dryRun = new Option<bool>("--dry-run") { Description = "Check the policies, and change nothing." };

        policies.Add("list", "List the policies, each with its next window.", call => call.ListAsync<PolicyResource>("policies", Headings, Row));
        policies.Add("show", "Show a policy.", async call => Show(call, await call.GetAsync<PolicyResource>($"policies/{call.Segment(name)}")), name);
        policies.Add("apply", "Create or change policies. None is sent unless all are valid.", call =>
            ApplyAsync(call, PolicyFiles.Read(call.Arguments.GetRequiredValue(files), input), call.Arguments.GetValue(dryRun)), files, dryRun);
        policies.Add("delete", "Delete a policy. Its versions stay.", call => call.DeleteAsync($"policies/{call.Segment(name)}", "Deleted."), name);
        policies.Add("versions", "List a policy's versions; -o yaml gives their text.", call => call.ListAsync<PolicyVersion>(
            $"policies/{call.Segment(name)}/versions",
            [">Version", "Time", "Change", "By"],
            version => [$"{version.Version}", Call.Time(version.Time), version.Policy is null ? "deleted" : "applied", version.Actor]), name);
        policies.Add("plan", "Ask for a plan with a policy's scope, options and limits.", call => PlanCommands.RequestAsync(call, $"policies/{call.Segment(name)}/plans", body: null), name);
        return policies.Command;
    }

    public static Command CreateSwitch()
    {
        var execution = new ClientGroup("execution", "The switch that stops all execution, fleet-wide.");
        var comment = Flags.Comment();
        Func<Call, Task> Set(string way) => async call => Show(call, await call.PostAsync<ExecutionStatus>($"execution/{way}", new SwitchRequest(call.Arguments.GetValue(comment))));

        execution.Add("status", "Show whether execution is stopped.", async call => Show(call, await call.GetAsync<ExecutionStatus>("execution")));
        execution.Add("stop", "Stop every plan at its next safe point, and start none.", Set("stop"), comment);
        execution.Add("start", "Let approved plans run again.", Set("start"), comment);
        return execution.Command;
    }

    private static async Task ApplyAsync(Call call, IReadOnlyList<Policy> policies, bool dryRun)
    {
        List<PolicyResource> applied = [];
        var known = (await call.GetAsync<FleetResource>("fleet")).Clusters.Select(cluster => cluster.Name).ToList();
        foreach (var policy in policies)
        {
            applied.Add(await call.Server.ReadAsync<PolicyResource>(HttpMethod.Put, $"policies/{policy.Name}?dryRun={dryRun}", policy, call.Cancellation));
            call.Note($"Policy {policy.Name} is {(dryRun ? "valid" : "applied")}.");

            // A mistyped name would leave the real cluster with no window and no approval rule.
            if (policy.Scope.Clusters.Except(known).ToList() is [_, ..] unknown)
            {
                call.Note($"Warning: no agent reports {string.Join(", ", unknown)}, which its scope names.");
            }
        }

        call.WriteList(new Page<PolicyResource>(applied, Next: null), Headings, Row);
    }

    private static string?[] Row(PolicyResource policy) =>
    [
        policy.Name,
        $"{policy.Version}",
        $"{(policy.Policy.Approval.Automatic is null ? "" : "automatic, else ")}by {policy.Policy.Approval.Approvers}",
        policy.Policy.Suspended ? "suspended" : Call.Time(policy.NextRun),
        Words(policy.Window),
    ];

    private static string Words(WindowStatus window) => window.Reason ?? (window.ClosesAt is null ? "Open." : $"Open until {Call.Time(window.ClosesAt)}.");

    private static void Show(Call call, PolicyResource policy)
    {
        if (call.Format == OutputFormat.Table)
        {
            DataWriter.Write(policy.Policy, OutputFormat.Yaml, call.Output);
            call.Output.WriteLine();
        }

        call.WritePairs(
            policy,
            ("Version", $"{policy.Version}, by {policy.UpdatedBy}, {Call.Time(policy.UpdatedAt)}"),
            ("Window", Words(policy.Window)),
            ("Next run", policy.NextRun is null ? null : Call.Time(policy.NextRun)),
            ("Last search", policy.LastCheck is { } check ? $"{Call.Time(check.Time)}. {check.Trigger} {check.Outcome}" : null));
    }

    private static void Show(Call call, ExecutionStatus status) => call.WritePairs(
        status,
        ("Execution", status.Stopped ? "stopped" : "on"),
        ("Set by", status.Actor is null ? null : $"{status.Actor}, {Call.Time(status.Time)}"),
        ("Comment", status.Comment));
}
