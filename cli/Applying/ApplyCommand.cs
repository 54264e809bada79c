using System.CommandLine;
using Microsoft.Extensions.Logging;
using Restow.Cli.Clusters;
using Restow.Cli.Embedded;
using Restow.Cli.Output;
using Restow.Cli.Planning;
using Restow.Contracts;
using Restow.Contracts.Api;

namespace Restow.Cli.Applying;

/// <summary><c>restow apply</c>: runs the embedded platform for one plan.</summary>
internal sealed class ApplyCommand(TextReader input)
{
    private readonly Option<bool> _yes = new("--yes", "-y") { Description = "Approve the plan without asking." };
    private readonly Option<string[]> _abandon = new("--abandon")
    {
        HelpName = "CLUSTER",
        Description = "End the unfinished plan without this cluster, which is lost for good. It keeps whatever the plan left in it.",
    };

    private readonly Option<OutputFormat> _output = OutputOption.Create();
    private readonly ClusterArguments _clusters = new();
    private readonly PlanningArguments _planning = new();
    private readonly PlatformArguments _platform = new();

    public static Command Create(TextReader input)
    {
        var apply = new ApplyCommand(input);
        var command = new Command("apply", "Plan, ask, and move the pods. Finishes an interrupted plan first.")
        {
            apply._yes, apply._abandon, apply._output,
        };
        apply._clusters.AddTo(command);
        apply._planning.AddTo(command);
        apply._platform.AddTo(command);
        command.SetAction(apply.RunAsync);
        return command;
    }

    /// <param name="lost">Clusters that the plan must act on, and is to end without.</param>
    private static async Task<PlanResource?> UnfinishedAsync(
        EmbeddedPlatform platform, PlatformOptions options, string[] lost, CancellationToken cancellation)
    {
        var underWay = await platform.Plans.ListAsync([PlanState.Approved, PlanState.Running], before: null, limit: 100, cancellation);
        var oldest = underWay is [.., var last] ? last : null;
        var needed = oldest?.Summary!.Clusters.Select(cluster => cluster.Name).ToList() ?? [];
        if (lost.Except(needed).FirstOrDefault() is { } stranger)
        {
            throw new InputException($"--abandon names {stranger}, but {options.DataFolder} holds no unfinished plan that needs it.");
        }

        var missing = needed.Except(options.Agents.Select(agent => agent.Cluster)).Except(lost).Except(oldest?.LostClusters ?? []).ToList();
        return missing.Count == 0 ? oldest : throw new InputException(
            $"{options.DataFolder} holds the unfinished plan {oldest!.Id}, which also needs {string.Join(", ", missing)}. "
            + "Add those contexts to finish it. If one is lost for good, end the plan with --abandon CLUSTER.");
    }

    private async Task<int> RunAsync(ParseResult arguments, CancellationToken interrupted)
    {
        var planning = _planning.Read(arguments);
        var lost = arguments.GetValue(_abandon) ?? [];
        var reachable = _clusters.Choose(arguments).Where(cluster => !lost.Contains(cluster.Cluster)).ToList();
        var options = await _platform.ReadAsync(arguments, reachable, allowMoves: true, interrupted);
        options = options with
        {
            Planner = options.Planner.WithFiles(
                _planning.PricesPath(arguments), _planning.LatencyPath(arguments), _planning.CatalogPath(arguments)),
            Customize = PlatformArguments.LogToStandardError(LogLevel.Warning),
        };

        await using var platform = await EmbeddedPlatform.StartAsync(options, interrupted);
        var session = new PlanSession(platform.Plans, input, arguments.InvocationConfiguration, arguments.GetValue(_output));
        var plan = await UnfinishedAsync(platform, options, lost, interrupted) is { } unfinished
            ? await session.ResumeAsync(unfinished, lost, interrupted)
            : await session.DecideAsync(await session.ProposeAsync(planning, interrupted), arguments.GetValue(_yes), interrupted);
        if (plan.State == PlanState.Proposed)
        {
            await session.RejectAsync(plan, "Nobody answered the prompt.");
            throw new InputException("Nobody answered, so nothing was changed. Give --yes to approve without a prompt.");
        }

        plan = await session.FollowAsync(plan, interrupted);
        session.WriteResult(plan);
        return PlanSession.ExitCodeOf(plan);
    }
}
