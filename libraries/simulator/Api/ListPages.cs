using System.Globalization;
using System.Text.Json;
using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Api;

/// <summary>Lists in pages. Every page of a list shows the moment of its first.</summary>
internal sealed class ListPages(ObjectStore store)
{
    private const int TokensKept = 256;

    private readonly OrderedDictionary<string, (long Version, ArraySegment<KubeObject> Items)> _remainders = [];

    public ListPage Read(ObjectFilter filter, int limit, string? continueToken)
    {
        (long Version, ArraySegment<KubeObject> Items) list;
        if (string.IsNullOrEmpty(continueToken))
        {
            list = (store.Version, store.List(filter.Kind, filter.Namespace).Where(filter.Matches).ToArray());
        }
        else if (!_remainders.TryGetValue(continueToken, out list))
        {
            throw Guid.TryParse(continueToken, out _)
                ? ApiException.Expired("The provided continue parameter is too old to display a consistent list result.")
                : ApiException.BadRequest("invalid continue token");
        }

        if (limit <= 0 || list.Items.Count <= limit)
        {
            return new ListPage(filter.Kind, list.Version, list.Items, Continue: null);
        }

        if (_remainders.Count == TokensKept)
        {
            _remainders.RemoveAt(0);
        }

        var token = Guid.NewGuid().ToString("N");
        _remainders[token] = (list.Version, list.Items[limit..]);
        return new ListPage(filter.Kind, list.Version, list.Items[..limit], token);
    }

    public void ExpireTokens() => _remainders.Clear();
}

internal sealed record ListPage(string Kind, long Version, IReadOnlyList<KubeObject> Items, string? Continue)
{
    /// <summary>As in a real typed list, the items have no kind and no apiVersion.</summary>
    public void WriteTo(Utf8JsonWriter writer)
    {
        writer.WriteStartObject();
        writer.WriteString("kind", $"{Kind}List");
        writer.WriteString("apiVersion", Kinds.Served[Kind].ApiVersion);
        writer.WriteStartObject("metadata");
        writer.WriteString("resourceVersion", Version.ToString(CultureInfo.InvariantCulture));
        if (Continue is not null)
        {
            writer.WriteString("continue", Continue);
        }

        writer.WriteEndObject();
        writer.WriteStartArray("items");
        foreach (var item in Items)
        {
            writer.WriteStartObject();
            foreach (var field in item.Json.EnumerateObject().Where(field => !field.NameEquals("kind") && !field.NameEquals("apiVersion")))
            {
                field.WriteTo(writer);
            }

            writer.WriteEndObject();
        }

        writer.WriteEndArray();
        writer.WriteEndObject();
    }
}
