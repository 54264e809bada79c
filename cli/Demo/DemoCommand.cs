using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Restow.Cli.Applying;
using Restow.Cli.Embedded;
using Restow.Cli.Output;
using Restow.Cli.Planning;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Executor;
using Restow.Planner;
using Restow.Planner.Access;
using Restow.Store.Audit;

namespace Restow.Cli.Demo;

/// <summary><c>restow demo</c>: the real services on simulated clusters. It keeps nothing.</summary>
internal sealed class DemoCommand(TextReader input)
{
    private static readonly TimeSpan LinkLifetime = TimeSpan.FromDays(7);

    /// <summary>Whoever tries the demo plays every part, and should see the cost fall as it happens.</summary>
    private static readonly PlannerSettings ForOnePerson = new() { AllowSelfApproval = true, CheckInterval = TimeSpan.FromSeconds(2) };

    private readonly Option<bool> _yes = new("--yes", "-y") { Description = "Approve the plan, run it and exit." };
    private readonly Option<OutputFormat> _output = OutputOption.Create();
    private readonly PlanningArguments _planning = new();

    public static Command Create(TextReader input)
    {
        var demo = new DemoCommand(input);
        var command = new Command("demo", "Run everything on three simulated clusters. Needs no cluster of yours.") { demo._yes, demo._output };
        demo._planning.AddRunLimitsTo(command);
        command.SetAction(demo.RunAsync);
        return command;
    }

    private static void WriteReadBack(DemoReadBack seen, TextWriter output)
    {
        var report = Report.For(output);
        report.Heading("Read back from the simulated clusters");
        report.Columns(null,
        [
            ["Cost a month", $"{Figures.Monthly(seen.CostBefore)} before, {Figures.Monthly(seen.CostAfter)} now"],
            ["Dips in Ready pods", $"{seen.Dips}"],
            ["Pods that a node refused", $"{seen.RejectedPods}"],
        ]);
        output.Write(Environment.NewLine + report);
    }

    /// <summary>With a token of its own, since the admin's may be one that the user has set. A browser sends no fragment to any server.</summary>
    private static async Task<string> SignedInLinkAsync(EmbeddedPlatform platform, CancellationToken cancellation)
    {
        var issued = await platform.Services.GetRequiredService<TokenRegistry>().IssueAsync("demo", Role.Admin, LinkLifetime, AuditEntry.SystemActor, cancellation);
        return $"{platform.Address}/#token={issued!.Token}";
    }

    private async Task<int> RunAsync(ParseResult arguments, CancellationToken interrupted)
    {
        var (terminal, yes, format) = (arguments.InvocationConfiguration, arguments.GetValue(_yes), arguments.GetValue(_output));
        var planning = _planning.Read(arguments) with { TimeLimitSeconds = 3, Buy = true };
        await using var world = await DemoWorld.StartAsync(interrupted);
        var options = new PlatformOptions(world.Folder, world.Agents)
        {
            Planner = (yes ? new PlannerSettings() : ForOnePerson) with { LatencyFile = world.LatencyFile },
            Executor = new ExecutorSettings { Settle = TimeSpan.FromSeconds(0.5) },
            Api = yes ? null : new ApiOptions(EmbeddedPlatform.AnyLoopbackPort, new AdminToken(PlatformArguments.Variables["ADMIN_TOKEN"], terminal.Error)),
            Customize = PlatformArguments.LogToStandardError(LogLevel.Warning),
        };
        await using var platform = await EmbeddedPlatform.StartAsync(options, interrupted);
        var session = new PlanSession(platform.Plans, input, terminal, format);
        var link = yes ? null : await SignedInLinkAsync(platform, interrupted);

        var plan = await session.ProposeAsync(planning, interrupted);
        if (link is not null && plan.Plan is { } proposed)
        {
            // Shown here, and so not again with the question, so that the link comes after it and stays on the screen.
            session.WritePlan(proposed, plan.Options);
            await terminal.Error.WriteLineAsync($"{Environment.NewLine}Review and approve it in the console, or answer here. This link signs you in:{Environment.NewLine}  {link}");
            plan = plan with { Plan = null };
        }

        plan = await session.DecideAsync(plan, yes, interrupted);
        if (plan.State == PlanState.Proposed)
        {
            await terminal.Error.WriteLineAsync($"Waiting for the console, or for POST {platform.Address}/api/v1/plans/{plan.Id}/approve");
            plan = await session.UntilAsync(plan, latest => latest.State != PlanState.Proposed, interrupted);
        }

        plan = await session.FollowAsync(plan, interrupted);
        plan = await session.UntilAsync(plan, latest => latest.Releases.All(release => release.State != ReleaseState.Released), interrupted);
        var seen = await world.ReadBackAsync(interrupted);
        if (format == OutputFormat.Table)
        {
            session.WriteResult(plan);
            WriteReadBack(seen, terminal.Output);
        }
        else
        {
            var resource = (JsonObject)JsonSerializer.SerializeToNode(plan, RestowJson.Options)!;
            resource["simulation"] = JsonSerializer.SerializeToNode(seen, RestowJson.Options);
            DataWriter.Write(resource, format, terminal.Output);
        }

        if (!yes)
        {
            await terminal.Error.WriteLineAsync($"{Environment.NewLine}Ctrl-C ends the demo. Until then the API is at {platform.Address}/api/v1, and the console at{Environment.NewLine}  {link}");
            await Task.Delay(Timeout.Infinite, interrupted).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return seen.Dips > 0 ? CommandLine.Failed : PlanSession.ExitCodeOf(plan);
    }
}
