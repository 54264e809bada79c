using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.WebUtilities;
using Restow.Contracts;

namespace Restow.Hosting.Bus;

/// <summary><c>RESTOW_BROKER</c>, taken apart. It is no record, so that printing one shows no password.</summary>
internal sealed class BrokerAddress
{
    public static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(20);

    private const string AuthorityFile = "cacertfile";

    private readonly X509Certificate2Collection? _authorities;

    public BrokerAddress(string address)
    {
        if (!Uri.TryCreate(address, UriKind.Absolute, out var broker) || broker.Scheme is not ("amqp" or "amqps"))
        {
            throw new InputException("RESTOW_BROKER must look like amqp://user:password@host:5672/vhost.");
        }

        (Host, UsesTls) = (broker.IdnHost, broker.Scheme == "amqps");
        Port = broker.Port > 0 ? broker.Port : UsesTls ? 5671 : 5672;
        VirtualHost = broker.AbsolutePath.Length > 1 ? Uri.UnescapeDataString(broker.AbsolutePath[1..]) : "/";
        (User, Password) = broker.UserInfo.Split(':', 2) is [var user, var password] ? (Uri.UnescapeDataString(user), Uri.UnescapeDataString(password)) : ("guest", "guest");

        var query = QueryHelpers.ParseQuery(broker.Query);
        if (query.Keys.Any(key => key != AuthorityFile || !UsesTls))
        {
            throw new InputException($"RESTOW_BROKER takes only ?{AuthorityFile}=FILE, and only with amqps.");
        }

        _authorities = query.TryGetValue(AuthorityFile, out var path) ? ReadAuthorities(path.ToString()) : null;
    }

    public string Host { get; }

    public int Port { get; }

    public string VirtualHost { get; }

    public string User { get; }

    public string Password { get; }

    public bool UsesTls { get; }

    /// <summary>The certificate must name the host, and come from the given authorities or, with none given, from the system's.</summary>
    public bool Trusts(object sender, X509Certificate? certificate, X509Chain? chain, SslPolicyErrors errors)
    {
        if (_authorities is null)
        {
            return errors == SslPolicyErrors.None;
        }

        using var own = new X509Chain { ChainPolicy = { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck } };
        own.ChainPolicy.CustomTrustStore.AddRange(_authorities);
        own.ChainPolicy.ExtraStore.AddRange(chain?.ChainPolicy.ExtraStore ?? []);
        return (errors & ~SslPolicyErrors.RemoteCertificateChainErrors) == SslPolicyErrors.None && certificate is X509Certificate2 shown && own.Build(shown);
    }

    private static X509Certificate2Collection ReadAuthorities(string path)
    {
        X509Certificate2Collection authorities = [];
        try
        {
            authorities.ImportFromPemFile(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new InputException($"The {AuthorityFile} of RESTOW_BROKER cannot be read: {error.Message}", error);
        }

        return authorities.Count > 0 ? authorities : throw new InputException($"The {AuthorityFile} of RESTOW_BROKER, {path}, holds no PEM certificate.");
    }
}
