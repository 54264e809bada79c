using System.CommandLine;
using Restow.Agent;
using Restow.Agent.Api;
using Restow.Agent.Inventory;
using Restow.Contracts;
using Restow.Contracts.Facts;

namespace Restow.Cli.Clusters;

/// <summary>The flags that choose live clusters. A cluster is named after its context.</summary>
internal sealed class ClusterArguments
{
    private readonly Option<string> _kubeconfig = new("--kubeconfig") { HelpName = "FILE", Description = "The kubeconfig to use. Default: KUBECONFIG, then ~/.kube/config." };
    private readonly Option<string[]> _contexts = new("--context") { HelpName = "NAME", Description = "A cluster to take; repeat it for more. Default: the current context." };
    private readonly Option<bool> _allContexts = new("--all-contexts") { Description = "Take every context of the kubeconfig." };

    public void AddTo(Command command)
    {
        command.Add(_kubeconfig);
        command.Add(_contexts);
        command.Add(_allContexts);
    }

    public bool AnyGiven(ParseResult arguments) =>
        arguments.GetValue(_kubeconfig) is not null || arguments.GetValue(_contexts) is [_, ..] || arguments.GetValue(_allContexts);

    public async Task<IReadOnlyList<ClusterFacts>> ReadAsync(ParseResult arguments, CancellationToken cancellation) =>
        await Task.WhenAll(Choose(arguments).Select(cluster => ClusterReader.ReadAsync(cluster, cancellation)));

    /// <summary>None, if no flag asks for a cluster and the machine has no kubeconfig.</summary>
    public IReadOnlyList<AgentSettings> ChooseIfAny(ParseResult arguments) => AnyGiven(arguments) || KubeConfig.HasDefault ? Choose(arguments) : [];

    /// <summary>The settings of an agent that only observes, for each chosen cluster.</summary>
    public IReadOnlyList<AgentSettings> Choose(ParseResult arguments)
    {
        var (path, named) = (arguments.GetValue(_kubeconfig), arguments.GetValue(_contexts) ?? []);
        var (all, current) = KubeConfig.Contexts(path);
        IReadOnlyList<string> contexts = (arguments.GetValue(_allContexts), named) switch
        {
            (true, []) => all.Count > 0 ? all : throw new InputException("The kubeconfig has no context."),
            (true, _) => throw new InputException("Give --context or --all-contexts, not both."),
            (_, []) => [current ?? throw new InputException("The kubeconfig has no current context. Name one with --context.")],
            _ => [.. named.Distinct()],
        };

        // One cluster under two names would have its room counted twice.
        if (contexts.GroupBy(context => KubeConfig.Load(path, context).Host.TrimEnd('/')).FirstOrDefault(server => server.Count() > 1) is { } twins)
        {
            throw new InputException($"The contexts {string.Join(" and ", twins)} are the same cluster. Choose one with --context.");
        }

        return [.. contexts.Select(context => new AgentSettings { Cluster = context, Context = context, Kubeconfig = path })];
    }
}
