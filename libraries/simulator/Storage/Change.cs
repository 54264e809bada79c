namespace Restow.Simulator.Storage;

/// <summary>Who set a change off. A controller passes on the origin of whatever made it act.</summary>
internal enum Origin
{
    /// <summary>The cluster by itself, or an injected fault.</summary>
    Cluster,

    /// <summary>A request to the HTTP API.</summary>
    Client,
}

/// <param name="Before">Null for an object that is new.</param>
/// <param name="Item">The new version, or the last one of an object that is <paramref name="Removed"/>.</param>
internal sealed record Change(long Version, KubeObject? Before, KubeObject Item, bool Removed, Origin Origin)
{
    public KubeObject? After => Removed ? null : Item;
}
