using System.Net;
using System.Text.Json;
using Restow.Agent.Api;
using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Inventory;

/// <param name="Items">Null if a passing fault hid them, so that what was known before still stands.</param>
/// <param name="Unread">Null if the kind was read, or nothing of it is missed.</param>
internal sealed record OptionalList<T>(IReadOnlyList<T>? Items, UnreadKindFact? Unread);

/// <summary>Reads the kinds whose absence must stop nothing.</summary>
internal static class OptionalKinds
{
    /// <summary>A metrics server that is down must not hold up the first report for long.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    public static async Task<OptionalList<T>> ReadAsync<T>(ClusterApi api, ResourceKind kind, Func<JsonElement, T> map, CancellationToken cancellation)
    {
        UnreadKindFact Unread(string? problem) => new() { Name = kind.Kind, Problem = problem };

        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(Patience);
        try
        {
            foreach (var version in kind.OtherVersions.Prepend(kind.ApiVersion))
            {
                if (await ListAsync(api, kind with { ApiVersion = version }, map, deadline.Token) is { } items)
                {
                    return new(items, Unread: null);
                }
            }

            // With no such owner there is no such pod, so nothing is missing.
            return new([], ResourceKinds.OtherOwners.Contains(kind) ? null : Unread(problem: null));
        }
        catch (ClusterException error) when (error.Status == HttpStatusCode.Forbidden)
        {
            return new([], Unread("no right to read it"));
        }
        catch (Exception error) when (error is ClusterException or InputException or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            return new(Items: null, Unread(error is OperationCanceledException ? "no answer" : error.Message));
        }
    }

    /// <summary>Null if the cluster does not serve it.</summary>
    private static async Task<List<T>?> ListAsync<T>(ClusterApi api, ResourceKind kind, Func<JsonElement, T> map, CancellationToken cancellation)
    {
        if (kind.Only is var (space, name))
        {
            return await api.GetAsync(kind, space, name, cancellation) is { } only ? [map(JsonSerializer.SerializeToElement(only.Json))] : null;
        }

        try
        {
            return (await api.ListAllAsync(kind, map, cancellation)).Items;
        }
        catch (ClusterException error) when (error.Status == HttpStatusCode.NotFound)
        {
            return null;
        }
    }
}
