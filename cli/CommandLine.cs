using System.CommandLine;
using System.CommandLine.Parsing;
using Restow.Agent.Api;
using Restow.Cli.Applying;
using Restow.Cli.Client;
using Restow.Cli.Demo;
using Restow.Cli.Dumping;
using Restow.Cli.Enrolling;
using Restow.Cli.Output;
using Restow.Cli.Planning;
using Restow.Cli.Serving;
using Restow.Cli.Shell;
using Restow.Cli.Simulating;
using Restow.Contracts;

namespace Restow.Cli;

internal static class CommandLine
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadUsage = 2;

    public static async Task<int> RunAsync(string[] args, TextReader input, TextWriter output, TextWriter error, CancellationToken interrupted)
    {
        var root = new RootCommand("Cuts the node bill of a fleet of Kubernetes clusters, with no downtime.")
        {
            PlanCommand.Create(),
            DumpCommand.Create(),
            ApplyCommand.Create(input),
            DemoCommand.Create(input),
            ServeCommand.Create(),
            SimulateCommand.Create(),
            EnrolCommand.Create(),
            CompletionCommand.Create(),
        };
        ClientGroup.All(input).ToList().ForEach(root.Add);
        HelpExamples.AddTo(root);

        // A path may begin with @, so it does not name a file of arguments.
        var arguments = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (arguments.Action is System.CommandLine.Invocation.ParseErrorAction)
        {
            var command = PathOf(arguments.CommandResult);
            return Complain(string.Join('\n', arguments.Errors.Select(problem => problem.Message).Append($"See {command} --help.")), BadUsage);
        }

        try
        {
            var configuration = new InvocationConfiguration { Output = output, Error = error, EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null };
            return await arguments.InvokeAsync(configuration, interrupted);
        }
        catch (InputException bad)
        {
            return Complain(bad.Message, BadUsage);
        }
        catch (Exception failure) when (failure is ClusterException or IOException or UnauthorizedAccessException)
        {
            return Complain(failure.Message, Failed);
        }
        catch (OperationCanceledException) when (interrupted.IsCancellationRequested)
        {
            return Complain("Interrupted.", Failed);
        }

        int Complain(string message, int exitCode)
        {
            error.WriteLine($"restow: {string.Join($"{Environment.NewLine}        ", message.Split('\n').Select(TerminalText.Clean))}");
            return exitCode;
        }
    }

    private static string PathOf(CommandResult result) => result.Parent is CommandResult parent ? $"{PathOf(parent)} {result.Command.Name}" : "restow";
}
